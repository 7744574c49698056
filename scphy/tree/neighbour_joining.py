"""Trees from distances (Saitou and Nei, 1987)."""

from collections.abc import Sequence

import numpy as np

from scphy.tree.array_tree import Tree


def neighbour_joining(distances: np.ndarray, names: Sequence[str]) -> Tree:
    """The neighbour-joining tree of a symmetric matrix, rooted at the last leaf.

    That leaf hangs from the root by a branch of length 0. Negative lengths become 0.
    """
    leaves = len(names)
    if leaves < 2 or distances.shape != (leaves, leaves) or not np.isfinite(distances).all():
        raise ValueError("neighbour joining needs a finite distance for each pair of 2+ names")
    matrix = np.array(distances, dtype=np.float64)
    nodes = list(range(leaves))
    edges = []
    for joined in range(leaves, 2 * leaves - 2):
        size = len(nodes)
        spread = matrix.sum(axis=1) / (size - 2)
        criterion = matrix - (spread[:, None] + spread)
        np.fill_diagonal(criterion, np.inf)
        first, second = sorted(divmod(int(criterion.argmin()), size))
        between = matrix[first, second]
        to_first = (between + spread[first] - spread[second]) / 2
        edges += [(nodes[first], joined, to_first), (nodes[second], joined, between - to_first)]
        matrix[first] = matrix[:, first] = (matrix[first] + matrix[second] - between) / 2
        nodes[first] = joined
        matrix[second] = matrix[-1]
        matrix[:, second] = matrix[:, -1]
        nodes[second] = nodes[-1]
        nodes.pop()
        matrix = matrix[:-1, :-1]
    edges.append((nodes[0], nodes[1], matrix[0, 1]))
    return _rooted_at_last_leaf(edges, names)


def _rooted_at_last_leaf(edges: list[tuple[int, int, float]], names: Sequence[str]) -> Tree:
    leaves = len(names)
    parent, length = np.full(2 * leaves - 1, -1), np.zeros(2 * leaves - 1)
    neighbours: list[list[tuple[int, float]]] = [[] for _ in parent]
    for one, other, distance in edges:
        neighbours[one].append((other, distance))
        neighbours[other].append((one, distance))
    outgroup, root = leaves - 1, 2 * leaves - 2
    parent[outgroup] = root
    reached = [outgroup]
    for node in reached:
        for below, distance in neighbours[node]:
            if parent[below] < 0:
                parent[below] = root if node == outgroup else node
                length[below] = max(distance, 0.0)
                reached.append(below)
    return Tree.from_parents(parent, length, names)
