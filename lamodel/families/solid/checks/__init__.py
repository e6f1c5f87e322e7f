"""Refusals of a solid that would be read as another, and of a mesh that is not its own."""
