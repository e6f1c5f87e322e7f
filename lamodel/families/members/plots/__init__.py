"""Pictures of frames and shells: the structure, its diagrams and its mechanism."""
