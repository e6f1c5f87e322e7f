"""The largest sizes that a user can ask for. Each is checked before anything of that size is made."""

MOST_CELLS = {"triangles": 1_000_000, "tetrahedra": 500_000, "segments": 100_000}
"""Of a mesh: more than any solver here takes, and few enough to be made in a few gigabytes."""

MOST_REGIONS = 10_000
MOST_FACETS = 4_096
"""Of a cone. This many leave an error of 3e-7, and each adds a row for every cone."""

MOST_WORKERS = 256
"""Local processes."""

MOST_POSITIONS = 100
"""Of the overlapping regions."""

MOST_ACCELERATION_MEMORY = 1_000
"""The iterates that ADMM's acceleration keeps."""

MOST_CASES = 100_000
"""Of a sweep."""

MOST_EXPONENTS = 1_000
MOST_DPI = 1_200
