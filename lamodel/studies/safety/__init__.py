"""The factor of safety, by strength reduction."""
