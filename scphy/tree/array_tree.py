"""The one tree structure of scphy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Tree:
    """A rooted tree, whose nodes may have any number of children.

    Leaves are nodes 0 to ``leaves - 1``. Every node comes before its parent, so the root is
    last, and a plain loop over nodes is a traversal. A branch is known by the node below it.

    Attributes
    ----------
    parent
        [nodes] int32; -1 for the root.
    length
        [nodes] float64, of the branch above each node; 0 for the root, NaN if not given.
    names
        [nodes] cell names, then inner labels, which may be empty.
    """

    parent: np.ndarray
    length: np.ndarray
    names: tuple[str, ...]

    @classmethod
    def from_parents(
        cls,
        parent: Sequence[int] | np.ndarray,
        length: Sequence[float] | np.ndarray,
        names: Sequence[str],
    ) -> Tree:
        """Build from nodes in any order. Leaves keep their order; names may stop early."""
        children = _children(parent)
        top_down = [list(parent).index(-1)]
        for node in top_down:
            top_down.extend(children[node])
        order = [node for node, below in enumerate(children) if not below]
        order += [node for node in reversed(top_down) if children[node]]
        # The extra slot maps the root's parent, -1, to itself.
        renumbered = np.full(len(order) + 1, -1, dtype=np.int32)
        renumbered[order] = np.arange(len(order))
        lengths = np.asarray(length, dtype=np.float64)[order]
        lengths[-1] = 0.0
        return cls(
            renumbered[np.asarray(parent)[order]],
            lengths,
            tuple(names[node] if node < len(names) else "" for node in order),
        )

    @property
    def nodes(self) -> int:
        return len(self.parent)

    @property
    def root(self) -> int:
        return self.nodes - 1

    @cached_property
    def children(self) -> list[list[int]]:
        return _children(self.parent)

    @cached_property
    def leaves(self) -> int:
        return sum(not below for below in self.children)

    @property
    def leaf_names(self) -> tuple[str, ...]:
        return self.names[: self.leaves]

    @cached_property
    def clades(self) -> list[int]:
        """For each node the leaves below it, as an integer with bit i set for leaf i."""
        clades = [1 << node if node < self.leaves else 0 for node in range(self.nodes)]
        for node, parent in enumerate(self.parent[:-1].tolist()):
            clades[parent] |= clades[node]
        return clades

    def preorder(self) -> list[int]:
        """Nodes depth first from the root, so that each clade is contiguous."""
        order, stack = [], [self.root]
        while stack:
            order.append(stack.pop())
            stack.extend(reversed(self.children[order[-1]]))
        return order

    def with_leaf_order(self, names: Sequence[str]) -> Tree:
        """The same tree with leaf i named ``names[i]``. The sets of names must agree."""
        position = {name: leaf for leaf, name in enumerate(self.leaf_names)}
        order = [*(position[name] for name in names), *range(self.leaves, self.nodes)]
        return Tree(
            self.parent[order], self.length[order], tuple(self.names[node] for node in order)
        )

    def labelled(self) -> Tree:
        """Give inner nodes the labels N1 (the root), N2, …, none of them a cell's name."""
        inner = [node for node in self.preorder() if node >= self.leaves]
        prefix, taken = "N", set(self.leaf_names)
        while any(f"{prefix}{number + 1}" in taken for number in range(len(inner))):
            prefix += "N"
        names = list(self.names)
        for number, node in enumerate(inner):
            names[node] = f"{prefix}{number + 1}"
        return replace(self, names=tuple(names))


def _children(parent: Sequence[int] | np.ndarray) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parent]
    for node, above in enumerate(np.asarray(parent).tolist()):
        if above >= 0:
            children[above].append(node)
    return children
