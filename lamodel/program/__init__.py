"""A conic programme as Pyomo blocks and in standard form, and its transformations. It knows no mechanics."""
