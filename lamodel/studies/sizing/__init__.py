"""Design: the least linear cost of strengths for which a model carries its loads."""
