"""The elastic state of a shell of revolution, by three methods."""
