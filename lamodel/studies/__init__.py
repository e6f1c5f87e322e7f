"""The questions that are built on the engine, from the factor of safety to comparisons of solvers."""
