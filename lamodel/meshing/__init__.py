"""Meshes of simplices: their generation, refinement, partition and extension to unbounded ground."""
