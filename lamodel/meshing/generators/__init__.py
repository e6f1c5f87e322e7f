"""The first mesh of a model, by the generator that its shapes call for."""
