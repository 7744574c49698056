"""Joining counts, states, tree, loss sets and depths by name into one problem."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from scphy.data import ReadCounts
from scphy.errors import InputError, listed
from scphy.io.table import as_text
from scphy.io.text import shown
from scphy.scarlet.clustering import cluster
from scphy.scarlet.depth import rank_sum_tests
from scphy.scarlet.depth_tables import Depths, mutation_bins, read_depths
from scphy.scarlet.edges import EdgeList, as_tree, natural_order, read_edges, state_name
from scphy.scarlet.inputs import read_states, with_states
from scphy.scarlet.state_tree import StateTree, every_tree

#: Six states have 1,296 trees, and seven have 16,807.
MOST_STATES_TO_ENUMERATE = 6


@dataclass(frozen=True)
class Problem:
    """``counts.groups`` are the states. ``tree`` has no edges if they are to be found."""

    counts: ReadCounts
    tree: StateTree
    root: int
    is_enumerated: bool
    depth_tests: pd.DataFrame | None
    notices: list[str]

    @property
    def trees(self) -> list[StateTree]:
        return list(every_tree(self.tree, self.root)) if self.is_enumerated else [self.tree]


def assemble(
    counts: ReadCounts,
    copy_number_tree: Any,
    *,
    losses: Any,
    normal_state: Any,
    states: Any,
    depths: Any,
    positions: Any,
    threshold: float,
    min_drop: float,
    encoding: str | None,
) -> Problem:
    notices: list[str] = []
    if depths is None and positions is not None:
        raise InputError("positions are of use only with depths (--depths)")
    table = None if depths is None else read_depths(depths, counts.cells, notices, encoding)
    counts = _with_states(counts, states, table, copy_number_tree is not None, notices, encoding)
    with_cells, sites = set(counts.groups.values()), counts.sites
    normal = None if normal_state is None else state_name(as_text(normal_state), with_cells)

    loss_sets = []
    if losses is not None:
        loss_sets.append(read_edges(losses, "losses", with_cells, sites, notices, encoding))
    if copy_number_tree is None:
        normal = normal or "0"
        tree = _unjoined(counts, normal, loss_sets, notices)
    else:
        edges = read_edges(copy_number_tree, "tree", with_cells, sites, notices, encoding)
        tree = as_tree(edges, with_cells, sites, notices)
        if normal not in (None, root := tree.states[tree.top_down[0]]):
            raise InputError(
                f"{edges.source}: the root is {shown(root)}, not the normal state {normal!r}"
            )
        normal = root

    tests = None
    if table is not None:
        bins = mutation_bins(positions, sites, table, notices, encoding)
        tests = rank_sum_tests(table, bins, counts.groups, threshold, min_drop)
        loss_sets.append(read_edges(tests, "depths", with_cells, sites, notices))
    for loss_set in loss_sets:
        tree = _with_support(tree, loss_set, sites)
    if len(tree.states) > 1 and not any(mask.any() for mask in tree.supported.values()):
        notices.append("No loss is supported, so every mutation is kept once it has arisen.")
    if blank := np.array(counts.cells)[counts.missing.all(axis=1)].tolist():
        notices.append(f"{listed(blank)} have no reads, so only their states place them.")
    return Problem(
        counts, tree, tree.states.index(normal), copy_number_tree is None, tests, notices
    )


def _with_states(
    counts: ReadCounts,
    states: Any,
    depths: Depths | None,
    has_tree: bool,
    notices: list[str],
    encoding: str | None,
) -> ReadCounts:
    if states is None and (counts.groups or depths is None):
        return with_states(counts, counts.groups)
    if states is not None and not isinstance(states, Integral):
        state_of = read_states(states, notices, encoding)
        if unused := sorted(state_of.keys() - set(counts.cells)):
            notices.append(f"States are given for {listed(unused)}, which the counts lack.")
        return with_states(counts, state_of)
    if depths is None:
        raise InputError(f"forming {states} states needs depths to cluster (--depths)")
    if has_tree:
        raise InputError(
            "states found by clustering cannot be matched to those of a given tree: "
            "give the cells' states, or leave the tree out"
        )
    return with_states(counts, cluster(depths, None if states is None else int(states), notices))


def _unjoined(
    counts: ReadCounts, normal: str, loss_sets: list[EdgeList], notices: list[str]
) -> StateTree:
    with_cells = natural_order(counts.groups.values())
    if normal not in with_cells:
        if not any(normal in loss_set.states for loss_set in loss_sets):
            raise InputError(
                f"{counts.source}: no cell is in the normal state {shown(normal)}. Name one of "
                f"{listed(with_cells)} with --normal-state (normal_state=), or give a tree"
            )
        notices.append(f"No cell is in the normal state {shown(normal)}, which is still the root.")
    states = natural_order([*with_cells, normal])
    if len(states) > MOST_STATES_TO_ENUMERATE:
        raise InputError(
            f"{counts.source}: {len(states)} states have {len(states)}^{len(states) - 2} trees, "
            f"and all trees are tried for at most {MOST_STATES_TO_ENUMERATE} states. "
            "Give a copy-number tree, or merge states"
        )
    return StateTree(states, (), {}, len(counts.sites))


def _with_support(tree: StateTree, loss_set: EdgeList, sites: tuple[str, ...]) -> StateTree:
    if unknown := [state for state in loss_set.states if state not in tree.states]:
        line = next(line for pair, line in loss_set.lines.items() if unknown[0] in pair)
        raise InputError(
            f"{loss_set.source}, line {line}: there is no state named {listed(unknown)}; "
            f"the states are {listed(tree.states)}"
        )
    supported = dict(tree.supported)
    for pair, mask in loss_set.masks(tree.states, sites).items():
        supported[pair] = mask | supported.get(pair, False)
    return replace(tree, supported=supported)
