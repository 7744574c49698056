"""Slow, obvious versions of CellPhy's mathematics, and random cases to compare them on."""

import itertools

import numpy as np
from scipy.linalg import expm

from scphy import Genotypes, ReadCounts, states
from scphy.cellphy.model import Model
from scphy.cellphy.starts import random_tree
from scphy.states import STATES
from scphy.tree.array_tree import Tree
from scphy.tree.rooting import reroot

PAIRS = ["AC", "AG", "AT", "CG", "CT", "GT"]


def unphased(genotype):
    return STATES.index("".join(sorted(genotype)))


def state_names(model):
    return STATES[:10] if model.name == "GT10" else STATES


def over_states(frequencies, names):
    if len(frequencies) == len(names):
        return np.array(frequencies)
    return np.array([frequencies[unphased(name)] / len(set(name)) for name in names])


def rate_matrix(model):
    names = state_names(model)
    pi = np.full(16, 1 / 16) if model.name == "somatic" else over_states(model.frequencies, names)
    rates = np.zeros((len(names), len(names)))
    for (i, x), (j, y) in itertools.permutations(enumerate(names), 2):
        for target in {y, y[::-1]} if model.name == "GT10" else {y}:
            changes = [a + b for a, b in zip(x, target, strict=True) if a != b]
            if len(changes) == 1:
                rates[i, j] = model.rates[PAIRS.index("".join(sorted(changes[0])))] * pi[j]
    rates -= np.diag(rates.sum(axis=1))
    return rates / -(pi @ rates.diagonal())


def call_chances(true, ado, error):
    """Play out dropout, then an error in one allele; a lone allele is called homozygous."""
    chances = dict.fromkeys(STATES, 0.0)
    for alleles, chance in ((true, 1 - ado), (true[0], ado / 2), (true[1], ado / 2)):
        slip = error * len(alleles) / 2
        chances[(alleles * 2)[:2]] += chance * (1 - slip)
        for position, base in itertools.product(range(len(alleles)), "ACGT"):
            if base != alleles[position]:
                wrong = alleles[:position] + base + alleles[position + 1 :]
                chances[(wrong * 2)[:2]] += chance * slip / (3 * len(alleles))
    return chances


def tip_likelihood(data, cell, site, true, model):
    if isinstance(data, ReadCounts):
        variant, total, e = data.variant[cell, site], data.total[cell, site], model.error
        reference = e**variant * (1 - e) ** (total - variant)
        alternative = (1 - e) ** variant * e ** (total - variant)
        both = (1 - model.ado) * 0.5**total + model.ado * (reference + alternative) / 2
        return {"AA": reference, "CC": alternative, "AC": both, "CA": both}.get(true, total == 0)
    if data.kind == "likelihoods":
        return 10 ** data.log10_likelihoods[data.likelihood_rows[cell, site], unphased(true)]
    code = data.calls[cell, site]
    if code == states.MISSING:
        return 1.0
    if code == states.CARRIER:
        called = {"AC", "CA", "CC"}
    elif code >= states.FIRST_PHASED and model.name != "GT10":
        called = {STATES[code - states.FIRST_PHASED + 4]}
    else:
        genotype = STATES[states.GENOTYPE_OF_CALL[code]]
        called = {genotype, genotype[::-1]}
    chances = call_chances(true, model.ado, model.error)
    return sum(chances[call] for call in called)


def tip_vector(data, cell, site, model):
    return np.array([tip_likelihood(data, cell, site, x, model) for x in state_names(model)], float)


def root_vector(data, site, model):
    prior = over_states(model.frequencies, state_names(model))
    if model.reference_weight is not None and data.reference[site] != states.UNKNOWN_BASE:
        prior = prior * (1 - model.reference_weight)
        prior[data.reference[site]] += model.reference_weight
    return prior


def log_likelihood(data, tree, model):
    rates = rate_matrix(model)
    steps = [expm(rates * length) for length in tree.length]
    total = 0.0
    for site in range(len(data.sites)):
        below = [tip_vector(data, cell, site, model) for cell in range(tree.leaves)]
        for node in range(tree.leaves, tree.nodes):
            vector = np.prod([steps[child] @ below[child] for child in tree.children[node]], axis=0)
            total += np.log(vector.max())
            below.append(vector / vector.max())
        total += np.log(root_vector(data, site, model) @ below[-1])
    return total


def every_history(data, tree, model, site):
    """The posterior of each assignment of states to nodes: an array with an axis per node."""
    rates, count = rate_matrix(model), len(state_names(model))

    def on_axes(values, *axes):
        return values.reshape([count if node in axes else 1 for node in range(tree.nodes)])

    joint = on_axes(root_vector(data, site, model), tree.root)
    for node in reversed(range(tree.root)):
        joint = joint * on_axes(expm(rates * tree.length[node]).T, node, tree.parent[node])
        if node < tree.leaves:
            joint = joint * on_axes(tip_vector(data, node, site, model), node)
    return joint / joint.sum()


def parsimony_score(tree, sets):
    """Fitch's count for a binary tree, given a list of state sets for each leaf."""
    below, changes = dict(enumerate(sets)), 0
    for node in range(tree.leaves, tree.nodes):
        first, *others = (below[child] for child in tree.children[node])
        for other in others:
            changes += sum(not a & b for a, b in zip(first, other, strict=True))
            first = [a & b or a | b for a, b in zip(first, other, strict=True)]
        below[node] = first
    return changes


KINDS = ("calls", "phased", "carriers", "likelihoods", "counts")


def random_data(kind, cells, sites, random):
    shape = (cells, sites)
    labels = {"cells": tuple(f"c{i}" for i in range(cells)), "sites": tuple(map(str, range(sites)))}
    if kind == "counts":
        total = random.poisson(3, shape)
        variant, reference = random.binomial(total, 0.3), np.zeros(sites, dtype=np.uint8)
        return ReadCounts(variant=variant, total=total, reference=reference, **labels)
    codes = {"phased": [*range(11), *range(12, 24)], "carriers": [0, 10, 11]}.get(kind, range(11))
    fields = {
        "calls": random.choice(codes, shape).astype(np.uint8),
        "reference": random.integers(5, size=sites).astype(np.uint8),
    }
    if kind == "likelihoods":
        table = -random.exponential(3, (20, 10))
        table[:, 3:][random.random((20, 7)) < 0.5] = -np.inf
        table[0] = 0
        fields |= {"likelihood_rows": random.integers(20, size=shape), "log10_likelihoods": table}
    return Genotypes(**fields, **labels)


MODELS = ("GT16", "equal phases", "GT10", "somatic", "somatic with reference")


def random_model(label, random):
    name = {"equal phases": "GT16", "somatic with reference": "somatic"}.get(label, label)
    return Model(
        name,
        np.append(random.uniform(0.3, 3, 5), 1),
        random.dirichlet(np.full(16 if label == "GT16" else 10, 4.0)),
        random.uniform(0.05, 0.5),
        random.uniform(0.005, 0.1),
        0.7 if label == "somatic with reference" else None,
    )


def random_cell_tree(data, random, rooted=False):
    shape = random_tree(len(data.cells), random)
    tree = Tree.from_parents(shape.parent, random.uniform(0.01, 0.5, shape.nodes), data.cells)
    return reroot(tree, 0, tree.length[0] / 3) if rooted else tree


def ladder(data, length):
    cells = len(data.cells)
    parent = [cells, *range(cells, 2 * cells - 1), *range(cells + 1, 2 * cells - 1), -1]
    return Tree.from_parents(parent, np.full(len(parent), length), data.cells)
