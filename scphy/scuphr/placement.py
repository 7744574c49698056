"""Each site's mutation on the tree, and the cells' genotypes that follow."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from scphy import states
from scphy.jobs import Monitor
from scphy.scuphr.posterior import Model
from scphy.scuphr.sites import Sites
from scphy.tree.array_tree import Tree

NOWHERE = -1


def candidate_rows(sites: Sites) -> np.ndarray:
    """[sites, 2, 3] the rows of the changes of the candidate base, by allele and new base.

    New base k is ``reference ^ (k + 1)``. A singleton site has the same rows for both alleles.
    """
    allele = 3 * np.arange(2)[:, None] * sites.paired[:, None, None]
    return sites.first_row[:-1, None, None] + 1 + allele + np.arange(3)


@dataclass(frozen=True)
class Placement:
    """The posterior when a mutation arises on one branch, or on none, each equally likely.

    Attributes
    ----------
    node, probability
        [sites] the likeliest branch or ``NOWHERE``, and its posterior.
    variant
        [sites] the likeliest new base.
    carried
        [sites, cells + 1] the probability that the mutation lies above each leaf.
    """

    node: np.ndarray
    probability: np.ndarray
    variant: np.ndarray
    carried: np.ndarray

    def genotypes(self, reference: np.ndarray) -> np.ndarray:
        """[cells + 1, sites] unphased genotypes."""
        second = np.where(self.carried.T > 0.5, self.variant, reference)
        return states.GENOTYPE_OF[reference, second]


def place(sites: Sites, model: Model, tree: Tree, monitor: Monitor) -> Placement:
    """``tree`` has the cells as its first leaves, and then the bulk, which hangs from the root."""
    parts = []
    for _, block in sites.blocks():
        monitor.check()
        parts.append(_place_block(block, model, tree))
    names = [field.name for field in fields(Placement)]
    return Placement(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def _place_block(sites: Sites, model: Model, tree: Tree) -> Placement:
    log_lik, bulk = model.log_likelihoods(sites), sites.cells
    gain = log_lik[candidate_rows(sites)] - log_lik[sites.first_row[:-1], None, None]
    # [nodes, sites, allele, base]. The bulk's slot stays 0, and so stands for "no mutation".
    score = np.zeros((tree.nodes, len(sites), 2, 3))
    score[:bulk] = np.moveaxis(gain, -1, 0)
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        score[parent] += score[node]
    score[tree.root] = -np.inf
    weight = np.exp(score - score.max(axis=(0, 2, 3), keepdims=True))
    on_branch = weight.sum(axis=(2, 3))
    on_branch /= on_branch.sum(axis=0)
    best, probability = on_branch.argmax(axis=0), on_branch.max(axis=0)

    score[bulk] = -np.inf
    weight = np.exp(score - score.max(axis=(0, 2, 3), keepdims=True))
    variant = sites.reference ^ (weight.sum(axis=(0, 2)).argmax(axis=1) + 1).astype(np.uint8)
    on_branch[bulk] = 0.0
    for node in range(tree.root - 1, -1, -1):
        on_branch[node] += on_branch[tree.parent[node]]
    carried = np.minimum(on_branch[: bulk + 1].T, 1.0)
    return Placement(np.where(best == bulk, NOWHERE, best), probability, variant, carried)
