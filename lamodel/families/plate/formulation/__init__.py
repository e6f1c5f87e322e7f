"""The two programmes of a plate."""
