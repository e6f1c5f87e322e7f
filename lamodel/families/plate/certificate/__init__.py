"""The bounds that the fields of a plate prove."""
