"""Lines, arcs and outlines, before there is a mesh."""
