"""Solids in plane strain, plane stress, axisymmetry and three dimensions."""
