"""The rows of the integer program that a candidate solution breaks.

Its variables are b[p, a], row p has mutation a, and r[a, e], mutation a is an ancestor of e.
The paper's three indicators for a pair are x = r[a, e] + r[e, a], y = 1 - r[e, a] and
z = 1 - r[a, e], which makes x + y + z = 2.
"""

from collections.abc import Iterator

import numpy as np

from scphy.scarlet.solver import Rows

VIOLATION = 1e-6


class Variables:
    """Where b and r lie in the program's vector of variables."""

    def __init__(self, rows: int, columns: int) -> None:
        self.b = np.arange(rows * columns).reshape(rows, columns)
        self.r = self.b.size + np.arange(columns * columns).reshape(columns, columns)

    @staticmethod
    def values(matrix: np.ndarray, tree: np.ndarray) -> np.ndarray:
        ancestry = tree[:-1].T & ~np.eye(matrix.shape[1], dtype=bool)
        return np.append(matrix, ancestry).astype(np.float64)


def is_fraction(values: np.ndarray) -> np.ndarray:
    return np.abs(values - 0.5) < 0.5 - VIOLATION


def broken_rows(
    at: Variables, values: np.ndarray, weights: np.ndarray, most_per_pair: int
) -> Iterator[Rows]:
    """For each entry and kind of row, only the broken row that is dearest to mend."""
    b, r = values[at.b], values[at.r]
    related = r + r.T
    strength = np.abs(weights) + 1e-3

    def dearest(a: int, rows: np.ndarray, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        excess[:, a] = 0
        price = excess * (excess > VIOLATION) * strength[rows]
        broken = price.any(axis=1)
        return rows[broken], price[broken].argmax(axis=1)

    for a in range(len(r)):
        # A row with a mutation has its ancestors.
        rows = (b[:, a] < 1 - VIOLATION).nonzero()[0]
        p, e = dearest(a, rows, b[rows] + (r[a] - 1) - b[rows, a, None])
        if len(p):
            yield Rows(np.array([at.b[p, e], at.b[p, a], at.r[a, e]]).T, (1, -1, 1), 1)
        # Of two mutations in one row, one is the other's ancestor.
        rows = (b[:, a] > VIOLATION).nonzero()[0]
        p, e = dearest(a, rows, b[rows] - (related[a] + 1) + b[rows, a, None])
        if len(p):
            # A few clear carriers of both usually settle that.
            order = np.lexsort((-np.minimum(strength[p, a], strength[p, e]), e))
            kept = order[np.arange(len(e)) - np.searchsorted(e[order], e[order]) < most_per_pair]
            p, e = p[kept], e[kept]
            terms = [at.b[p, e], at.b[p, a], at.r[a, e], at.r[e, a]]
            yield Rows(np.array(terms).T, (1, 1, -1, -1), 1)

    both_ways = np.triu(related > 1 + VIOLATION)
    yield Rows(np.array([at.r[both_ways], at.r.T[both_ways]]).T, (1, 1), 1)


def broken_sibling_rows(at: Variables, values: np.ndarray) -> Iterator[Rows]:
    """A row has one at most of several unrelated mutations. Pairs alone allow half of each."""
    b, r = values[at.b], values[at.r]
    related = r + r.T
    is_part = is_fraction(b)
    for p in np.flatnonzero(is_part.sum(axis=1) > 2):
        siblings: list[int] = []
        excess = -1.0
        for a in sorted(np.flatnonzero(is_part[p]).tolist(), key=lambda a: -b[p, a]):
            if (adds := b[p, a] - related[a, siblings].sum()) > VIOLATION:
                siblings.append(a)
                excess += adds
        if len(siblings) > 2 and excess > 0.01:
            pairs = at.r[np.ix_(siblings, siblings)][~np.eye(len(siblings), dtype=bool)]
            signs = (1,) * len(siblings) + (-1,) * len(pairs)
            yield Rows(np.append(at.b[p, siblings], pairs)[None], signs, 1)
