"""Dropping mutations on a tree, and the genotypes that follow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scphy import states
from scphy.simulate.genealogy import relative_rates
from scphy.simulate.spectrum import Spectrum
from scphy.tree.array_tree import Tree

if TYPE_CHECKING:
    import pandas as pd


class Mutation(NamedTuple):
    """A change of one allele on the branch above ``node``, between unphased genotypes."""

    site: int
    node: int
    before: int
    after: int
    substitution: str


@dataclass
class Genomes:
    """The cells' genomes, as mutations are added.

    At any one site, add a branch's mutations before those of the branches below it.
    """

    tree: Tree
    reference: np.ndarray

    def __post_init__(self) -> None:
        self.mutations: list[Mutation] = []
        # [sites, cells] phased states. The homozygote of base b is state b.
        self._states = np.repeat(self.reference.astype(np.uint8)[:, None], self.tree.leaves, axis=1)
        self._cells_below = [np.array([leaf]) for leaf in range(self.tree.leaves)]
        for children in self.tree.children[self.tree.leaves :]:
            self._cells_below.append(np.concatenate([self._cells_below[c] for c in children]))

    def alleles(self, site: int, node: int) -> list[int]:
        """The two bases that the branch above ``node`` has so far."""
        return states.ALLELES[self._states[site, self._cells_below[node][0]]].tolist()

    def mutate(self, site: int, node: int, allele: int, base: int, substitution: str = "") -> None:
        """Change an allele to ``base`` in every cell below ``node``."""
        alleles = self.alleles(site, node)
        before = states.GENOTYPE_OF[*alleles]
        substitution = substitution or f"{states.BASES[alleles[allele]]}>{states.BASES[base]}"
        alleles[allele] = base
        self._states[site, self._cells_below[node]] = states.STATE_OF[*alleles]
        self.mutations.append(
            Mutation(site, node, before, states.GENOTYPE_OF[*alleles], substitution)
        )

    def genotypes(self) -> np.ndarray:
        """[cells, sites] uint8, unphased."""
        genotypes = np.empty(self._states.shape[::-1], dtype=np.uint8)
        for cell in range(self.tree.leaves):
            genotypes[cell] = states.UNPHASED[self._states[:, cell]]
        return genotypes

    def table(self, sites: tuple[str, ...]) -> pd.DataFrame:
        """A row per mutation, by site and then in order of time."""
        import pandas as pd

        rows = [
            (sites[site], self.tree.names[node], states.STATES[before], states.STATES[after], kind)
            for site, node, before, after, kind in sorted(self.mutations, key=lambda m: m.site)
        ]
        return pd.DataFrame(rows, columns=["site", "node", "from", "to", "substitution"])


def mutate_fresh_sites(
    random: np.random.RandomState, tree: Tree, sites: int, nodes: np.ndarray, spectrum: Spectrum
) -> Genomes:
    """Infinite sites: one mutation above each of ``nodes``, each at a site of its own."""
    chosen = random.permutation(sites)[: len(nodes)]
    classes, bases = spectrum.draw(random, len(nodes))
    reference = random.randint(4, size=sites, dtype=np.uint8)
    reference[chosen] = bases[:, 0]
    genomes = Genomes(tree, reference)
    for site, node, kind, base in zip(chosen, nodes, classes, bases[:, 1], strict=True):
        name = spectrum.names[kind]
        genomes.mutate(site, node, 0, base, name if "[" in name else "")
    return genomes


def mutate_repeatedly(
    random: np.random.RandomState,
    genomes: Genomes,
    mutations: int,
    spectrum: Spectrum,
    site_variation: float,
) -> None:
    """Finite sites: let both alleles of the untouched sites change by the spectrum's rates.

    Events arrive at the rate of the most mutable base, and other bases ignore some of them,
    which gives the Markov process exactly. ``mutations`` are expected while hits are rare.
    """
    sites = np.setdiff1d(np.arange(len(genomes.reference)), [m.site for m in genomes.mutations])
    if not len(sites):
        return
    rates = spectrum.rates()
    fastest = rates.sum(axis=1).max()
    thresholds = np.cumsum(rates, axis=1) / fastest
    site_rates = relative_rates(random, len(sites), site_variation) * mutations / len(sites)
    hit_sites = np.repeat(sites, random.poisson(site_rates * fastest))
    nodes = draw_branches(random, genomes.tree, len(hit_sites))
    alleles = random.randint(2, size=len(nodes), dtype=np.uint8)
    chances = random.random_sample(len(nodes))
    # Ancestors have the higher numbers, and must mutate first.
    for event in np.argsort(-nodes, kind="stable"):
        site, node, allele = hit_sites[event], nodes[event], alleles[event]
        base = thresholds[genomes.alleles(site, node)[allele]].searchsorted(chances[event], "right")
        if base < 4:
            genomes.mutate(site, node, allele, base)


def draw_branches(random: np.random.RandomState, tree: Tree, count: int) -> np.ndarray:
    """The nodes below ``count`` branches, drawn in proportion to their lengths."""
    return random.choice(tree.nodes, count, p=tree.length / tree.length.sum())
