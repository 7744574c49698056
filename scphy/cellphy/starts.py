"""Trees to start a search from."""

from dataclasses import replace

import numpy as np

from scphy.cellphy.kernels.parsimony import add_tips
from scphy.cellphy.model import PHASES_OF
from scphy.cellphy.tips import Tips
from scphy.jobs import Monitor
from scphy.tree.array_tree import Tree
from scphy.tree.rooting import midpoint, reroot

#: Parsimony only has to get near, so it looks at a sample of large data.
MOST_PARSIMONY_SITES = 8192
#: Genotypes at least this likely, relative to a tip's best, count as possible.
PLAUSIBLE = 0.3


def parsimony_tree(
    tips: Tips, weights: np.ndarray, random: np.random.Generator, monitor: Monitor
) -> Tree:
    """Cells added in random order, each where it costs the fewest changes."""
    values = tips.table(0.1, 0.01).values
    values = values @ PHASES_OF if values.shape[1] == 16 else values
    plausible = values >= PLAUSIBLE * values.max(axis=1, keepdims=True)
    masks = (plausible @ (1 << np.arange(10))).astype(np.uint16)
    columns = np.repeat(np.arange(len(weights)), weights.astype(int))
    if len(columns) > MOST_PARSIMONY_SITES:
        columns = np.sort(random.choice(columns, MOST_PARSIMONY_SITES, replace=False))

    nodes = 2 * tips.cells - 2
    below, above = np.zeros((2, nodes, len(columns)), dtype=np.uint16)
    for cell, rows in enumerate(tips.rows):
        below[cell] = masks[rows[columns]]
    parent, top_down = np.zeros((2, nodes), dtype=np.int64)
    children = np.zeros((nodes, 2), dtype=np.int64)
    order = random.permutation(tips.cells)
    add_tips(order, below, above, parent, children, top_down, monitor.stop_flag)
    monitor.check()
    return _hung_from(parent, order[0])


def random_tree(cells: int, random: np.random.Generator) -> Tree:
    """Every unrooted topology with the same probability."""
    parent = np.zeros(2 * cells - 2, dtype=np.int64)
    anchor, second, *others = random.permutation(cells).tolist()
    parent[second], placed = anchor, [second]
    for joint, tip in enumerate(others, start=cells):
        below = placed[random.integers(len(placed))]
        parent[joint], parent[below], parent[tip] = parent[below], joint, joint
        placed += [joint, tip]
    return _hung_from(parent, anchor)


def _hung_from(parent: np.ndarray, anchor: int) -> Tree:
    """Make a leaf of the tip that a tree hangs from."""
    parent[anchor] = -1
    (top,) = np.flatnonzero(parent == anchor)
    parent[top], parent[anchor] = -1, top
    return Tree.from_parents(parent, np.full(len(parent), np.nan), ())


def with_lengths(tree: Tree) -> Tree:
    """Fill in missing lengths on the short side, from where fitting converges best."""
    lengths = np.where(tree.length >= 0, tree.length, 0.2 / tree.nodes)
    return replace(tree, length=lengths)


def unrooted(tree: Tree) -> Tree:
    """Merge the two branches of a root with two children."""
    if len(tree.children[tree.root]) != 2:
        return tree
    other, top = tree.children[tree.root]
    parent, length = tree.parent[:-1].copy(), tree.length[:-1].copy()
    parent[other], parent[top] = top, -1
    length[other] += length[top]
    return Tree.from_parents(parent, length, tree.names[:-1])


def ready_to_climb(tree: Tree, rooted: bool) -> Tree:
    """Binary and with lengths. The root has two children if ``rooted``, else three."""
    tree = with_lengths(tree)
    parent, length = tree.parent.tolist(), tree.length.tolist()
    for node, children in enumerate(tree.children):
        waiting = list(children)
        while len(waiting) > (3 if node == tree.root else 2):
            joint = len(parent)
            parent[waiting.pop(0)] = parent[waiting.pop(0)] = joint
            parent.append(node)
            length.append(0.0)
            waiting.append(joint)
    tree = Tree.from_parents(parent, length, tree.leaf_names)
    if not rooted:
        return unrooted(tree)
    return tree if len(tree.children[tree.root]) == 2 else reroot(tree, *midpoint(tree))
