"""The domain of safe loads."""
