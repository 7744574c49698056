"""The exact likelihood and its gradient, in float64.

Each block of sites goes through the whole tree before the next, so it stays in cache, and
memory does not grow with the number of sites.
"""

import math
from typing import NamedTuple

import numpy as np

from scphy.cellphy.kernels.blocks import join, multiply
from scphy.cellphy.kernels.lanes import LANES_64, load, store, total
from scphy.compiled import bare_kernel, inner_kernel

#: Loops of a constant length are unrolled, so the states that are always there get their own.
FEWEST_STATES = 10


class Problem(NamedTuple):
    """A binary tree, a model and the data. A tip has ``tip_table.shape[1]`` states."""

    joins: np.ndarray  # [joins, 3] parent, left and right; children first, the root last
    matrices: np.ndarray  # [nodes, states, states] P(state at the node | state at its parent)
    tip_rows: np.ndarray  # [tips, patterns] rows of tip_table
    tip_table: np.ndarray  # [rows, tip states] likelihoods
    root_rows: np.ndarray  # [patterns] rows of root_table
    root_table: np.ndarray  # [rows, states] probabilities of the root's state
    weights: np.ndarray  # [blocks, lanes] how often each pattern occurs


class Scratch(NamedTuple):
    """One block's vectors, each [nodes, states, lanes]."""

    inside: np.ndarray  # the data below a node, given its state; rescaled
    message: np.ndarray  # the same, given its parent's state
    above: np.ndarray  # the other data, with the parent's state; sum(above * message) = weight
    outside: np.ndarray  # the other data, with the node's state; sum(outside * inside) = weight
    scale: np.ndarray  # [nodes, lanes] the factor by which inside was rescaled
    site: np.ndarray  # [2, lanes] the likelihood: rescaled value, and power of two


class Gradient(NamedTuple):
    """Derivatives of the log-likelihood by the arrays of the same name in ``Problem``."""

    matrices: np.ndarray
    tip_table: np.ndarray  # without rows when it is not wanted
    root_table: np.ndarray


@inner_kernel
def _gather(table: np.ndarray, rows: np.ndarray, first: int, block: np.ndarray) -> None:
    for lane in range(LANES_64):
        row = table[rows[first + lane]]
        for state in range(FEWEST_STATES):
            block[state, lane] = row[state]
        for state in range(FEWEST_STATES, len(row)):
            block[state, lane] = row[state]


@inner_kernel
def _scatter(block: np.ndarray, rows: np.ndarray, first: int, table: np.ndarray) -> None:
    for lane in range(LANES_64):
        row = table[rows[first + lane]]
        for state in range(FEWEST_STATES):
            row[state] += block[state, lane]
        for state in range(FEWEST_STATES, len(row)):
            row[state] += block[state, lane]


@inner_kernel
def states_at(problem: Problem, node: int) -> int:
    is_tip = node < len(problem.tip_rows)
    return problem.tip_table.shape[1] if is_tip else problem.matrices.shape[1]


@inner_kernel
def pass_to_root(problem: Problem, scratch: Scratch, block: int) -> float:
    """Fill ``inside`` and ``message``; return the block's log-likelihood."""
    states, first = problem.matrices.shape[1], block * LANES_64
    inside, message = scratch.inside, scratch.message
    store(scratch.site, 1, 0.0)
    for step in range(len(problem.joins)):
        parent, left, right = problem.joins[step, 0], problem.joins[step, 1], problem.joins[step, 2]
        for child in (left, right):
            if child < len(problem.tip_rows):
                _gather(problem.tip_table, problem.tip_rows[child], first, inside[child])
            columns = states_at(problem, child)
            multiply(problem.matrices[child], inside[child], message[child], states, columns)
        exponent, scale = join(message[left], message[right], inside[parent], states, 0.0)
        store(scratch.scale, parent, scale)
        store(scratch.site, 1, load(scratch.site, 1) + exponent)

    root = problem.joins[-1, 0]
    prior = scratch.outside[root]
    _gather(problem.root_table, problem.root_rows, first, prior)
    likelihood = load(prior, 0) * load(inside[root], 0)
    for state in range(1, states):
        likelihood += load(prior, state) * load(inside[root], state)
    store(scratch.site, 0, likelihood)
    log_likelihood = 0.0
    for lane in range(LANES_64):
        site = np.log(scratch.site[0, lane]) + scratch.site[1, lane] * math.log(2.0)
        log_likelihood += problem.weights[block, lane] * site
    return log_likelihood


@inner_kernel
def pass_to_tips(
    problem: Problem, scratch: Scratch, block: int, transposed: np.ndarray, into_tips: bool
) -> None:
    """Fill ``above`` and ``outside``, after ``pass_to_root``."""
    states = problem.matrices.shape[1]
    above, outside = scratch.above, scratch.outside
    root = problem.joins[-1, 0]
    share = load(problem.weights, block) / load(scratch.site, 0)
    for state in range(states):
        store(outside[root], state, load(outside[root], state) * share)
    for step in range(len(problem.joins) - 1, -1, -1):
        parent = problem.joins[step, 0]
        scale = load(scratch.scale, parent)
        for side in range(2):
            child, sibling = problem.joins[step, 1 + side], problem.joins[step, 2 - side]
            for state in range(states):
                rest = load(outside[parent], state) * load(scratch.message[sibling], state)
                store(above[child], state, rest * scale)
            if into_tips or child >= len(problem.tip_rows):
                rows = states_at(problem, child)
                multiply(transposed[child], above[child], outside[child], rows, states)


@bare_kernel
def score_blocks(
    problem: Problem,
    scratch: Scratch,
    first_block: int,
    end_block: int,
    transposed: np.ndarray,
    gradient: Gradient,
) -> float:
    """The log-likelihood of some blocks. Adds to ``gradient``, unless its matrices are empty."""
    states, root = problem.matrices.shape[1], problem.joins[-1, 0]
    by_tips = len(gradient.tip_table) > 0
    log_likelihood = 0.0
    for block in range(first_block, end_block):
        log_likelihood += pass_to_root(problem, scratch, block)
        if len(gradient.matrices) == 0:
            continue
        pass_to_tips(problem, scratch, block, transposed, by_tips)
        first = block * LANES_64
        for node in range(len(problem.matrices)):
            if node == root:
                continue
            inside, columns = scratch.inside[node], states_at(problem, node)
            for row in range(states):
                above = load(scratch.above[node], row)
                for column in range(columns):
                    gradient.matrices[node, row, column] += total(above * load(inside, column))
            if by_tips and node < len(problem.tip_rows):
                _scatter(scratch.outside[node], problem.tip_rows[node], first, gradient.tip_table)
        share = load(problem.weights, block) / load(scratch.site, 0)
        for state in range(states):
            store(scratch.above[root], state, load(scratch.inside[root], state) * share)
        _scatter(scratch.above[root], problem.root_rows, first, gradient.root_table)
    return log_likelihood
