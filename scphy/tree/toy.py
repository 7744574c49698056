"""Our trees as toytree's."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from scphy.tree.array_tree import Tree

if TYPE_CHECKING:
    from toytree import ToyTree


def to_toytree(tree: Tree, supports: Mapping[str, np.ndarray] | None = None) -> "ToyTree":
    """Each of ``supports`` ([nodes]) becomes an edge feature, and the first also ``support``.

    Nodes are linked directly, as toytree's Newick parser is recursive and alters names.
    """
    import toytree

    lengths = np.nan_to_num(tree.length, nan=1.0).tolist()
    nodes = [toytree.Node(name, length) for name, length in zip(tree.names, lengths, strict=True)]
    for index, parent in enumerate(tree.parent[:-1].tolist()):
        nodes[parent]._add_child(nodes[index])
        # Nodes hash by index and name, so without this a large tree takes quadratic time.
        nodes[index]._idx = index
    toy = toytree.ToyTree(nodes[tree.root])
    if supports:
        for feature, values in {"support": next(iter(supports.values())), **supports}.items():
            toy.edge_features.add(feature)
            for node, value in zip(nodes, values.tolist(), strict=True):
                setattr(node, feature, value)
    return toy
