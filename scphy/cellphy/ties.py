"""Choosing among trees that the likelihood cannot tell apart."""

import heapq
from dataclasses import replace

import numpy as np

from scphy.cellphy.model import SHORTEST_BRANCH
from scphy.tree.array_tree import Tree
from scphy.tree.rooting import collapse


def resolved_by_clock(tree: Tree) -> Tree:
    """Redo the inner branches of least length in a rooted tree, joining shallow clades first.

    No mutation marks these branches, so the search left them as they happened to be. Where
    mutations come at a roughly steady rate, clades that have gathered few split off last.
    """
    empty = (tree.length < 2 * SHORTEST_BRANCH) & (tree.parent != tree.root)
    empty[: tree.leaves] = False
    tree = collapse(replace(tree, length=np.where(empty, 0.0, tree.length)), empty)
    parent, length = tree.parent.tolist(), tree.length.tolist()
    # For each node: the mean distance from its parent to its leaves, their number, and itself.
    clades = [(length[leaf], 1, leaf) for leaf in range(tree.leaves)]
    for node in range(tree.leaves, tree.nodes):
        waiting = sorted(clades[child] for child in tree.children[node])
        while len(waiting) > 1:
            depth, size, one = heapq.heappop(waiting)
            other_depth, other_size, other = heapq.heappop(waiting)
            joint = len(parent) if waiting else node
            if waiting:
                parent.append(node)
                length.append(SHORTEST_BRANCH)
            parent[one] = parent[other] = joint
            mean = (depth * size + other_depth * other_size) / (size + other_size)
            heapq.heappush(waiting, (mean + length[joint], size + other_size, joint))
        clades.append(waiting[0])
    return Tree.from_parents(parent, length, tree.leaf_names)
