"""Trees and results for tests, made without any inference."""

import numpy as np
import pandas as pd

from scphy import states
from scphy.data import Genotypes
from scphy.result import Result
from scphy.tree.array_tree import Tree

AWKWARD_NAMES = (
    *("007", "NA", "cell one", "it's", 'say "hi"', "a,b;c:d", "(x)[y]", "Zoë_é", "<b>&amp;"),
    *("=1+1", "@SUM(A1)", "-2+3", "under_score", " padded ", "N1"),
)


def random_tree(leaves, seed=0, *, names=None, most_children=2, least_children=2):
    random = np.random.default_rng(seed)
    parent, loose = [-1] * leaves, list(range(leaves))
    while len(loose) > 1:
        count = min(random.integers(least_children, most_children + 1), len(loose))
        for _ in range(count):
            parent[loose.pop(random.integers(len(loose)))] = len(parent)
        loose.append(len(parent))
        parent.append(-1)
    names = names or [f"c{leaf}" for leaf in range(leaves)]
    return Tree.from_parents(parent, random.exponential(size=len(parent)), names)


def ladder(leaves):
    parent = [leaves, *range(leaves, 2 * leaves - 1), *range(leaves + 1, 2 * leaves - 1), -1]
    return Tree.from_parents(parent, np.ones(len(parent)), [f"c{leaf}" for leaf in range(leaves)])


def with_swaps(tree, swaps, seed):
    """The tree with some pairs of cells exchanged."""
    random = np.random.default_rng(seed)
    names = list(tree.names)
    for a, b in random.integers(tree.leaves, size=(swaps, 2)):
        names[a], names[b] = names[b], names[a]
    return Tree(tree.parent, tree.length, tuple(names)).with_leaf_order(tree.leaf_names)


def distances(tree):
    """Path lengths by pair of cells."""
    ancestors = []
    for leaf in range(tree.leaves):
        path = [leaf]
        while path[-1] != tree.root:
            path.append(int(tree.parent[path[-1]]))
        ancestors.append(set(path))
    return {
        (tree.names[a], tree.names[b]): sum(tree.length[n] for n in ancestors[a] ^ ancestors[b])
        for a in range(tree.leaves)
        for b in range(tree.leaves)
    }


def made_up_result(cells=AWKWARD_NAMES, sites=6, replicates=8):
    random = np.random.default_rng(1)
    tree = random_tree(len(cells), names=cells).labelled()
    shape = (len(cells), sites)
    names = tuple(f"chr1:{position + 1}" for position in range(sites))
    table = -random.exponential(size=(4, 10))
    table[0], table[1, 3] = 0.0, -np.inf
    rows = random.integers(4, size=shape, dtype=np.uint16)
    calls = random.integers(10, size=shape, dtype=np.uint8)
    calls[rows == 0] = states.MISSING
    data = Genotypes(
        cells=tuple(cells),
        sites=names,
        calls=calls,
        likelihood_rows=rows,
        log10_likelihoods=table,
        reference=random.integers(4, size=sites, dtype=np.uint8),
        genes={names[0]: "=TP53", names[1]: "NA"},
        groups={cells[0]: "007"},
        source="made-up.vcf",
        skipped={"indel": 2},
        notices=("2 indels were skipped",),
    )
    mutations = pd.DataFrame(
        {
            "site": names[:3],
            "gene": ["=TP53", "NA", ""],
            "node": [cells[0], tree.names[-2], cells[1]],
            "from": ["AA", "CC", "AC"],
            "to": ["AC", "CT", "AA"],
            "probability": [0.1 + 0.2, 1.0, np.nan],
            "kind": ["gain", "gain", "loss"],
        }
    )
    model = {"name": "GT16", "rates": [1.0] * 6, "frequencies": [1 / 16] * 16}
    return Result(
        summary={
            "method": "cellphy",
            "cells": len(cells),
            "sites": sites,
            "log_likelihood": -123.456789012345,
            "aic": 300.0,
            "seed": 0,
            "version": "0.1.0",
            "options": {"starts": 20},
            "input": {"name": data.source, "sha256": data._checksum()},
            "model": model | {"ado": None, "error": None},
        },
        data=data,
        notices=data.notices,
        phylogeny=tree,
        tables={
            "mutations": mutations,
            "unmapped": pd.DataFrame({"site": names[3:], "gene": "", "reason": "no change"}),
        },
        arrays={"genotypes": random.integers(10, size=shape, dtype=np.uint8)},
        genotype_labels=states.STATES[:10],
        replicates=tuple(with_swaps(tree, 1, seed) for seed in range(replicates)),
    )
