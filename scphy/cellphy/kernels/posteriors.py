"""Posterior genotypes at every node, and the probability of each change."""

from typing import NamedTuple

import numpy as np

from scphy.cellphy.kernels.lanes import LANES_64, load, store
from scphy.cellphy.kernels.pruning import Problem, Scratch, pass_to_root, pass_to_tips, states_at
from scphy.compiled import bare_kernel

GENOTYPES = 10


class Posteriors(NamedTuple):
    """Results over unphased genotypes for the blocks of one call, each [nodes, patterns]."""

    genotype: np.ndarray  # the most probable one
    probability: np.ndarray  # its probability
    change: np.ndarray  # where it is not the parent's: the joint probability of the two
    marginals: np.ndarray  # [nodes, 10, lanes], of the last block only


@bare_kernel
def reconstruct_blocks(
    problem: Problem,
    scratch: Scratch,
    first_block: int,
    end_block: int,
    transposed: np.ndarray,
    unphased: np.ndarray,
    out: Posteriors,
) -> None:
    """Fill ``out``. Every weight must be 1; ``unphased`` is each state's genotype."""
    for block in range(first_block, end_block):
        pass_to_root(problem, scratch, block)
        pass_to_tips(problem, scratch, block, transposed, np.bool_(True))
        first = (block - first_block) * LANES_64
        for node in range(len(problem.matrices)):
            marginals = out.marginals[node]
            for genotype in range(GENOTYPES):
                store(marginals, genotype, 0.0)
            for state in range(states_at(problem, node)):
                joint = load(scratch.outside[node], state) * load(scratch.inside[node], state)
                store(marginals, unphased[state], load(marginals, unphased[state]) + joint)
            for lane in range(LANES_64):
                best = 0
                for genotype in range(1, GENOTYPES):
                    if marginals[genotype, lane] > marginals[best, lane]:
                        best = genotype
                out.genotype[node, first + lane] = best
                out.probability[node, first + lane] = marginals[best, lane]

        for step in range(len(problem.joins)):
            parent = problem.joins[step, 0]
            for child in (problem.joins[step, 1], problem.joins[step, 2]):
                for lane in range(LANES_64):
                    before = out.genotype[parent, first + lane]
                    after = out.genotype[child, first + lane]
                    if before == after:
                        continue
                    probability = 0.0
                    for start in range(problem.matrices.shape[1]):
                        if unphased[start] != before:
                            continue
                        for end in range(states_at(problem, child)):
                            if unphased[end] == after:
                                probability += (
                                    scratch.above[child, start, lane]
                                    * problem.matrices[child, start, end]
                                    * scratch.inside[child, end, lane]
                                )
                    out.change[child, first + lane] = probability
