"""Stronger rows for mutations that share a branch, such as those of a tumour's trunk.

Only dropouts decide their order. Rows about pairs then allow "half before, half after" for every
pair, at half the true cost, which branching is very slow to repair. Here the order is a path:
step (D, a) says that the mutations D come last, and a just before them. A cell can lack a only
if it also lacks D. If the mutations are not in one line after all, no step is taken.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scphy.scarlet.inequalities import Variables, is_fraction
from scphy.scarlet.solver import LazyProgram, Rows

#: A cell with this many doubtful entries brings 2^that steps.
MOST_DOUBTFUL = 7

Step = tuple[tuple[int, ...], int]


def undecided_chains(at: Variables, values: np.ndarray) -> list[tuple[int, ...]]:
    """Sets of mutations that the solution puts in one line, but in no one order."""
    r = values[at.r]
    in_line = r + r.T > 0.99
    undecided = in_line & is_fraction(r)
    chains, left = [], undecided.any(axis=1)
    while left.any():
        chain = [int((undecided[:, left].sum(axis=1) * left).argmax())]
        while (joins := left & in_line[chain].all(axis=0) & undecided[chain].any(axis=0)).any():
            chain.append(int(joins.argmax()))
        left[chain] = False
        if len(chain) > 2:
            chains.append(tuple(sorted(chain)))
    return chains


def chain_rows(
    program: LazyProgram,
    at: Variables,
    values: np.ndarray,
    weights: np.ndarray,
    chain: tuple[int, ...],
) -> Iterator[Rows]:
    """Add the chain's variables to the program, and give the rows that tie them to the rest."""
    doubtful = _doubtful(values[at.b[:, chain]], weights[:, chain], chain)
    steps = sorted({step for few in set(doubtful.values()) for a in few for step in _steps(few, a)})
    if not steps:
        return
    forks, *variables = program.extend(1 + len(steps)).tolist()
    taken = dict(zip(steps, variables, strict=True))
    leaving, arriving, placing = defaultdict(list), defaultdict(list), defaultdict(list)
    for (last, a), variable in taken.items():
        leaving[last].append(variable)
        arriving[tuple(sorted((*last, a)))].append(variable)
        placing[a].append((last, variable))

    pairs = list(itertools.permutations(chain, 2))
    yield _row([forks, *(at.r[pair] for pair in pairs)], [], len(pairs) // 2)
    yield _row([forks, *leaving.pop(())], [], 1)
    for last, onward in leaving.items():
        yield _row(onward, arriving[last], 0)
    for a, e in pairs:
        # Whichever of the two is placed first, from the end, is the other's descendant.
        if before := [variable for last, variable in placing[a] if e not in last]:
            yield _row(before, [at.r[e, a]], 0)
    for p, few in doubtful.items():
        sure = [at.b[p, e] for e in chain if e not in few]
        for a in few:
            if weights[p, a] < 0:
                excuses = [taken[step] for step in _steps(few, a)]
                yield _row(sure, [at.b[p, a], forks, *excuses], len(sure) - 1)


def _doubtful(
    entries: np.ndarray, weights: np.ndarray, chain: tuple[int, ...]
) -> dict[int, tuple[int, ...]]:
    """For cells that have most of the chain, the mutations that they might do better without."""
    dropouts = -weights.clip(max=0).sum(axis=1)
    doubtful = {}
    for p in np.flatnonzero((dropouts > 0) & (entries.min(axis=1) < 0.99)).tolist():
        weakest = np.argsort(weights[p], kind="stable")
        count = min(MOST_DOUBTFUL, int((weights[p] < dropouts[p]).sum()))
        if count < len(chain) and entries[p, weakest[count:]].min() > 0.75:
            doubtful[p] = tuple(sorted(chain[column] for column in weakest[:count]))
    return doubtful


def _steps(few: tuple[int, ...], a: int) -> Iterator[Step]:
    """The steps that place ``a`` with nothing but some of ``few`` after it."""
    others = [e for e in few if e != a]
    for size in range(len(few)):
        yield from ((last, a) for last in itertools.combinations(others, size))


def _row(added: list[int], subtracted: list[int], limit: int) -> Rows:
    signs = (1,) * len(added) + (-1,) * len(subtracted)
    return Rows(np.array([added + subtracted]), signs, limit)
