"""Pictures of solids: the model, the mesh, the stress field and the mechanism."""
