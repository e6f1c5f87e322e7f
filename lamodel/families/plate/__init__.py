"""Thin plates and slabs of any outline, in bending."""
