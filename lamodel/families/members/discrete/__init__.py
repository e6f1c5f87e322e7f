"""Members laid on a mesh: their cells, restraints, loads and fields."""
