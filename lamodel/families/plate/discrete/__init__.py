"""A plate laid on its mesh: what the formulations and the certificate both start from."""
