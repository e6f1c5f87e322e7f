"""Refusals of a plate that could be solved, but not as the one that its author meant."""
