"""The back ends, one module each. They know programmes and no mechanics."""
