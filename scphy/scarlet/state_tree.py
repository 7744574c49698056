"""Trees of copy-number states, and the losses that their edges allow."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

#: (parent, child), as positions in the list of states.
Edge = tuple[int, int]


@dataclass(frozen=True, eq=False)
class StateTree:
    """A rooted tree over named states.

    ``supported`` gives [mutations] True where a mutation may be lost, for any pairs of states.
    """

    states: tuple[str, ...]
    edges: tuple[Edge, ...]
    supported: Mapping[Edge, np.ndarray]
    mutations: int

    @cached_property
    def parent(self) -> dict[int, int]:
        return {child: parent for parent, child in self.edges}

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.states]
        for parent, child in self.edges:
            children[parent].append(child)
        return children

    @cached_property
    def top_down(self) -> list[int]:
        """The states that the root reaches, each after its parent."""
        order = [state for state in range(len(self.states)) if state not in self.parent][:1]
        for state in order:
            order.extend(self.children[state])
        return order

    @cached_property
    def may_lose(self) -> np.ndarray:
        """[states, mutations] True where the edge into a state supports the loss."""
        allowed = np.zeros((len(self.states), self.mutations), dtype=bool)
        for edge in self.edges:
            allowed[edge[1]] = self.supported.get(edge, False)
        return allowed

    def forbidding(self, child: int, mutation: int) -> StateTree:
        """The same tree, without support for one loss on the edge into ``child``."""
        allowed = self.may_lose[child].copy()
        allowed[mutation] = False
        return replace(self, supported={**self.supported, (self.parent[child], child): allowed})

    def __str__(self) -> str:
        edges = [f"{self.states[self.parent[s]]}→{self.states[s]}" for s in self.top_down[1:]]
        return ", ".join(edges) or self.states[0]


def every_tree(unjoined: StateTree, root: int) -> Iterator[StateTree]:
    """All k^(k-2) trees over the same k states, with the given root."""
    states = range(len(unjoined.states))
    others = [state for state in states if state != root]
    for parents in itertools.product(states, repeat=len(others)):
        tree = replace(unjoined, edges=tuple(zip(parents, others, strict=True)))
        if len(tree.top_down) == len(states):
            yield tree
