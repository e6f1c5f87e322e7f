"""An interior-point method whose Newton step is decomposed over a tree of regions.

    method        the solver: its options, its workers and its fall-back
    run           one solve: when to stop, the history and the checkpoints
    iteration     the predictor and corrector, on sums over the subtrees
    workers       where the subtrees live, and how a lost one is made again
    splitting     from a standard form to one block of arrays for each region
    subtree       one region's share of the iterate and of the Newton step
    top           the tree of regions, which joins their Schur complements
    ordering      the tree within a region, by nested dissection
    fronts        Cholesky's method up that tree
    elimination   the variables that cones join, eliminated group by group
    cones         scalings, correctors and step lengths, with `semidefinite` and `power`
    compiled      how the kernels are compiled and cached

Only `method` is imported before a solve begins.
"""
