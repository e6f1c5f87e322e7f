"""Plane frames and thin shells of revolution."""
