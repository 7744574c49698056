"""Running ScisTree2, found through SCISTREE2_BIN, on our data.

It takes each cell's probability of being unmutated at each site. The time to make that matrix
is not counted against it, and for calls it is told the simulation's true rates.
"""

import os
import re
from pathlib import Path

import numpy as np

import scphy
from benchmarks.processes import Cost, measure
from scphy.cellphy.tips import Tips
from scphy.states import GENOTYPE_OF
from scphy.tree.array_tree import Tree
from scphy.tree.newick import parse_newick

ADO, ERROR = 0.25, 0.01


def unmutated_probability(data: scphy.Genotypes) -> np.ndarray:
    """[cells, sites], with each site's share of mutated cells as the prior."""
    tips = Tips.of(data)
    likelihoods = tips.table(ADO, ERROR).values[tips.rows[:, tips.pattern_of_site]]
    shares = (likelihoods / likelihoods.sum(axis=2, keepdims=True)).sum(axis=0)
    sites = np.arange(tips.sites)
    reference = shares[:, :4].argmax(axis=1) if data.reference is None else data.reference
    evidence = shares[sites[:, None], GENOTYPE_OF[reference]] + shares[:, :4]
    evidence[sites, reference] = -1
    variant = evidence.argmax(axis=1)
    unmutated = likelihoods[:, sites, reference]
    mutated = np.maximum(
        likelihoods[:, sites, GENOTYPE_OF[reference, variant]],
        likelihoods[:, sites, variant] * (ADO / 2),
    )
    unmutated, mutated = unmutated + 1e-12, mutated + 1e-12
    prior = np.full(tips.sites, 0.5)
    for _ in range(10):
        posterior = unmutated * prior / (unmutated * prior + mutated * (1 - prior))
        prior = np.clip(posterior.mean(axis=0), 1 / tips.cells, 1 - 1 / tips.cells)
    return np.clip(posterior, 1e-5, 1 - 1e-5)


def scistree(data: scphy.Genotypes, folder: Path) -> tuple[Cost, Tree] | None:
    program = os.environ.get("SCISTREE2_BIN")
    if not program:
        return None
    path = folder / "scistree.txt"
    with open(path, "w") as file:
        print("HAPLOID", len(data.sites), len(data.cells), file=file)
        for row in unmutated_probability(data).T:
            print(*(f"{value:.6f}" for value in row), file=file)
    cost = measure(program, "-T", 1, path)
    tree = parse_newick(re.findall(r"phylogeny: *(\(.*\))", cost.output)[-1] + ";")
    cells = [data.cells[int(name) - 1] for name in tree.leaf_names]
    return cost, Tree.from_parents(tree.parent, tree.length, cells)
