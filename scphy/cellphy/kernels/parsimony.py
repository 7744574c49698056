"""Starting trees by stepwise addition under Fitch parsimony."""

import numpy as np

from scphy.compiled import bare_kernel, inner_kernel


@inner_kernel
def _fitch(one: np.ndarray, other: np.ndarray, merged: np.ndarray) -> None:
    for site in range(len(merged)):
        shared = one[site] & other[site]
        merged[site] = shared if shared else one[site] | other[site]


@inner_kernel
def _changes_added(below: np.ndarray, above: np.ndarray, tip: np.ndarray) -> int:
    changes = np.uint16(0)
    for site in range(len(tip)):
        shared = below[site] & above[site]
        on_branch = np.uint16(shared if shared else below[site] | above[site])
        changes = np.uint16(changes + np.uint16(np.uint16(on_branch & tip[site]) == 0))
    return int(changes)


@bare_kernel
def add_tips(
    order: np.ndarray,
    below: np.ndarray,
    above: np.ndarray,
    parent: np.ndarray,
    children: np.ndarray,
    top_down: np.ndarray,
    stop: np.ndarray,
) -> None:
    """Add tips in ``order``, each on the branch where it costs the fewest changes.

    ``below`` is [nodes, under 65,536 sites], with the tips' sets of states as bit masks in its
    first rows. The tree, in ``parent``, hangs from the first tip of the order.
    """
    tips, anchor, top = len(order), order[0], order[1]
    parent[anchor], parent[top] = -1, anchor
    for added in range(2, tips):
        if stop[0]:
            return
        top_down[0], visited, nodes = top, 0, 1
        while visited < nodes:
            node = top_down[visited]
            visited += 1
            if node >= tips:
                top_down[nodes], top_down[nodes + 1] = children[node, 0], children[node, 1]
                nodes += 2

        tip, best, fewest = order[added], top, below.shape[1] + 1
        _fitch(below[anchor], below[anchor], above[top])
        for step in range(nodes):
            node = top_down[step]
            changes = _changes_added(below[node], above[node], below[tip])
            if changes < fewest:
                best, fewest = node, changes
            if node >= tips:
                for side in range(2):
                    _fitch(
                        above[node], below[children[node, 1 - side]], above[children[node, side]]
                    )

        joint, upper = tips + added - 2, parent[best]
        if best == top:
            top = joint
        else:
            children[upper, 0 if children[upper, 0] == best else 1] = joint
        parent[joint], parent[best], parent[tip] = upper, joint, joint
        children[joint, 0], children[joint, 1] = best, tip
        while joint != anchor:
            _fitch(below[children[joint, 0]], below[children[joint, 1]], below[joint])
            joint = parent[joint]
