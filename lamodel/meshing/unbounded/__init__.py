"""The elements that continue a mesh into unbounded ground."""
