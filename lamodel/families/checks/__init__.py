"""What the families share of their checks that a model means what it says."""
