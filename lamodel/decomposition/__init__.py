"""Methods that solve a programme region by region, behind the interface of a solver."""
