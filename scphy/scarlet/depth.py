"""Which losses the depth of sequencing supports. The paper names no test; this one is ours."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from scphy.data import ReadCounts
from scphy.errors import InputError, announce
from scphy.scarlet.depth_tables import Depths, mutation_bins, read_depths
from scphy.scarlet.edges import natural_order
from scphy.scarlet.inputs import read_states

COLUMNS = ["parent", "child", "mutation", "bin", "ratio", "p_value", "supported"]


def supported_losses(
    depths: Any,
    positions: Any,
    states: Any,
    *,
    threshold: float = 0.01,
    min_drop: float = 0.1,
) -> pd.DataFrame:
    """Test every mutation's bin for a fall in depth, between every ordered pair of states.

    The test is a one-sided rank-sum test of each cell's depth over its median depth.

    Parameters
    ----------
    depths
        A path or DataFrame with a row per cell and a column per bin, such as ``chr1:1-10000000``.
    positions
        A path or DataFrame with the columns mutation, chromosome and position, or mutation and
        bin; or a mapping. None reads the positions from the names of the counts' mutations.
    states
        Each cell's state: read counts, a mapping, or a table of cell and state.
    threshold, min_drop
        A loss is supported if p is below ``threshold`` and mean depth falls by this share at
        least. With many cells, falls far too small for a deletion become significant.

    Returns
    -------
    A row per test: parent, child, mutation, bin, ratio (child over parent), p_value and
    supported. ``infer`` takes it as ``losses``.
    """
    notices: list[str] = []
    state_of = read_states(states, notices)
    table = read_depths(depths, list(state_of), notices)
    sites = states.sites if isinstance(states, ReadCounts) else None
    bins = mutation_bins(positions, sites, table, notices)
    tests = rank_sum_tests(table, bins, state_of, threshold, min_drop)
    announce(notices)
    return tests


def rank_sum_tests(
    depths: Depths,
    bins: Mapping[str, int],
    state_of: Mapping[str, str],
    threshold: float,
    min_drop: float,
) -> pd.DataFrame:
    from scipy.stats import mannwhitneyu

    if not 0 < threshold <= 1:
        raise InputError(f"threshold must be above 0 and at most 1, not {threshold}")
    if not 0 <= min_drop < 1:
        raise InputError(f"min_drop must be at least 0 and below 1, not {min_drop}")
    cell_states = np.array([state_of[cell] for cell in depths.cells])
    states = natural_order(cell_states.tolist())
    samples = {
        (state, column): values[~np.isnan(values)]
        for state in states
        for column in set(bins.values())
        for values in [depths.values[cell_states == state, column]]
    }
    rows = []
    for parent, child in itertools.permutations(states, 2):
        tests = {}
        for column in set(bins.values()):
            before, after = samples[parent, column], samples[child, column]
            if before.any() and after.size:
                p_value = mannwhitneyu(after, before, alternative="less").pvalue
                tests[column] = (float(after.mean() / before.mean()), float(p_value))
        for site, column in bins.items():
            ratio, p_value = tests.get(column, (np.nan, np.nan))
            supported = p_value < threshold and ratio <= 1 - min_drop
            rows.append((parent, child, site, depths.bins[column], ratio, p_value, supported))
    return pd.DataFrame(rows, columns=COLUMNS)
