"""Readers of mesh files, drawings and tables of surveyed points."""
