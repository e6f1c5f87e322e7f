"""What the certificates of all families share: tolerances, and the step from residuals to a bound."""
