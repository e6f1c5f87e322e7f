"""The best single rotating block."""
