"""The result file, and `verify`, which proves its bounds again."""
