"""The genealogy of cells sampled from a growing population."""

import math

import numpy as np

from scphy.tree.array_tree import Tree

OUTGROUP = "Healthy"


def coalescent_tree(
    random: np.random.RandomState,
    cells: int,
    *,
    growth: float,
    trunk: float,
    branch_variation: float,
) -> Tree:
    """A tree of ``cells`` cells and, as the last leaf, an outgroup that equals the root.

    Time runs backwards in units of today's population size, which was exp(-growth × time)
    as large. The trunk is ``trunk`` times as long as the cells' common ancestor is old.
    """
    outgroup, root = cells, 2 * cells
    parent = np.full(root + 1, -1)
    age = np.zeros(root + 1)
    lineages = list(range(cells))
    time_without_growth = 0.0
    for ancestor in range(outgroup + 1, root):
        time_without_growth += random.exponential(1 / math.comb(len(lineages), 2))
        age[ancestor] = (
            math.log1p(growth * time_without_growth) / growth if growth else time_without_growth
        )
        for _ in range(2):
            parent[lineages.pop(random.randint(len(lineages)))] = ancestor
        lineages.append(ancestor)
    parent[[outgroup, root - 1]] = root
    age[[outgroup, root]] = age[root - 1] * (1 + trunk)

    length = (age[parent] - age) * relative_rates(random, root + 1, branch_variation)
    digits = len(str(cells))
    names = [f"cell{cell + 1:0{digits}}" for cell in range(cells)]
    return Tree.from_parents(parent, length, [*names, OUTGROUP]).labelled()


def relative_rates(random: np.random.RandomState, count: int, variation: float) -> np.ndarray:
    """Gamma-distributed rates of mean 1 and standard deviation ``variation``."""
    if not variation:
        return np.ones(count)
    return random.gamma(variation**-2, variation**2, count)
