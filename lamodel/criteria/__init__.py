"""Strength criteria and sections: each a convex set, written once as cones."""
