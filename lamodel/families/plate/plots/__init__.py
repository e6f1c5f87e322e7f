"""Pictures of a plate."""
