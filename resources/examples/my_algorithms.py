"""A user's own clearing algorithm. Name it in a config as

algorithms:
  - {name: lp-order, algorithm: "resources.examples.my_algorithms:by_lp_share", tries: 5}
"""

import numpy as np

from gridclear import Problem


def by_lp_share(problem: Problem, tries: int = 1) -> np.ndarray:
    """Accept contracts by falling share in the pooled LP, and keep the best of a few tie-breaks."""
    shares = problem.pooled_shares()
    # Each try gives True or False for each contract. `problem.rng` keeps the run repeatable.
    found = [
        problem.accept_in_order(np.lexsort((problem.rng.random(len(shares)), -shares)))
        for _ in range(tries)
    ]
    return max(found, key=lambda accepted: problem.worth[accepted].sum())
