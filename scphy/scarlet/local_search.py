"""A good tree for one state, quickly: what is returned when the solver runs out of time.

A tree is held as its vertices' genotypes (see ``phylogeny.lineages``). Its score is the sum,
over rows, of the weight of the row's best vertex.
"""

from collections.abc import Callable

import numpy as np

SMALLEST_GAIN = 1e-6


def climb(tree: np.ndarray, weights: np.ndarray, must_stop: Callable[[], bool]) -> np.ndarray:
    """Move single mutations and whole subtrees for as long as that raises the score."""
    by_mutation = np.ascontiguousarray(weights.T)
    commonest_first = np.argsort(-(weights > 0).sum(axis=0), kind="stable").tolist()
    paths = tree @ by_mutation
    improved = True
    while improved:
        improved = False
        for move in (_move_mutation, _move_subtree):
            for mutation in commonest_first:
                if must_stop():
                    return tree
                moved = move(tree, paths, by_mutation, mutation)
                if (moved == tree).all():
                    continue
                moved_paths = moved @ by_mutation
                if (moved_paths.max(axis=0) - paths.max(axis=0)).sum() > SMALLEST_GAIN:
                    tree, paths, improved = moved, moved_paths, True
    return tree


def attach(tree: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """[rows, columns] each row's best genotype; of equally good ones, that nearest the root."""
    tree = tree[np.argsort(tree.sum(axis=1), kind="stable")]
    paths = weights @ tree.T
    return tree[(paths >= paths.max(axis=1, keepdims=True) - 1e-9).argmax(axis=1)]


def _move_subtree(
    tree: np.ndarray, paths: np.ndarray, weights: np.ndarray, mutation: int
) -> np.ndarray:
    """Hang the subtree that starts with ``mutation`` from its best vertex."""
    inside = tree[:, mutation]
    outside = np.flatnonzero(~inside)
    within = paths[inside].max(axis=0) - paths[mutation] + weights[mutation]
    targets = paths[outside]
    scores = np.maximum(targets.max(axis=0), targets + within).sum(axis=1)
    moved = tree.copy()
    moved[inside] = tree[inside] & inside[:-1] | tree[outside[scores.argmax()]]
    return moved


def _move_mutation(
    tree: np.ndarray, paths: np.ndarray, weights: np.ndarray, mutation: int
) -> np.ndarray:
    """Reinsert one mutation below a vertex, and above none, one or all of its children."""
    moved = tree.copy()
    moved[mutation] = moved[:, mutation] = False
    # Sorting by genotype, ancestors' columns first, lists the vertices depth first.
    below = moved.sum(axis=0)
    order = np.lexsort(moved.T[np.argsort(below, kind="stable")])
    order = order[order != mutation]
    rest = paths[order]
    rest[tree[order, mutation]] -= weights[mutation]
    ends = np.arange(len(order)) + np.append(below, len(order))[order]

    # Each row's best vertex before a position, from a position on, and in each subtree.
    nothing = np.full((1, rest.shape[1]), -np.inf)
    before = np.vstack([nothing, np.maximum.accumulate(rest)])
    after = np.vstack([np.maximum.accumulate(rest[::-1])[::-1], nothing])
    subtree, parent = rest.copy(), np.zeros(len(order), dtype=np.intp)
    for position in range(len(order) - 1, 0, -1):
        parent[position] = above = np.flatnonzero(ends[:position] > position)[-1]
        np.maximum(subtree[above], subtree[position], out=subtree[above])

    weight, later = weights[mutation], after[ends]
    as_leaf = np.maximum(after[0], rest + weight)
    above_all = np.maximum(np.maximum(before[1:], later), subtree + weight)
    above_one = np.maximum(
        np.maximum(before[:-1], later), np.maximum(subtree, rest[parent]) + weight
    )
    scores = np.array([option.sum(axis=1) for option in (as_leaf, above_all, above_one)])
    scores[2, 0] = -np.inf  # Nothing goes above the root.
    kind, position = divmod(int(scores.argmax()), len(order))

    moved[mutation] = moved[order[parent[position] if kind == 2 else position]]
    moved[mutation, mutation] = True
    if kind:
        moved[order[position + (kind == 1) : ends[position]], mutation] = True
    return moved
