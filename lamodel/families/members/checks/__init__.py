"""Refusals of members that would be read as others, and of a mesh that is not their own."""
