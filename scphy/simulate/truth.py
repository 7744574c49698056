"""Simulated genotypes, together with what really happened."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from scphy.data import Genotypes, ReadCounts
from scphy.errors import InputError
from scphy.files import PathLike, make_folder, write_text
from scphy.tree.array_tree import Tree
from scphy.tree.toy import to_toytree

if TYPE_CHECKING:
    import pandas as pd
    import toytree


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation:
    """What ``scphy.simulate.genotypes`` returns.

    Attributes
    ----------
    data
        What was observed, ready for ``scphy.infer``.
    true_genotypes
        The same cells and sites without any noise.
    phylogeny
        The true tree, as arrays. Leaf i is ``data.cells[i]``; lengths are expected mutations
        per site.
    mutations
        A row per true mutation: site, node (the label below its branch), from, to, substitution.
    doublets
        For each doublet, the cell that was sequenced with it.
    """

    data: Genotypes
    true_genotypes: Genotypes
    phylogeny: Tree
    mutations: pd.DataFrame
    doublets: Mapping[str, str]
    # [rows, 4] the reads of each base behind each row of the data's likelihoods.
    _base_counts: np.ndarray | None = None

    @cached_property
    def tree(self) -> toytree.ToyTree:
        """The true tree, to draw."""
        return to_toytree(self.phylogeny)

    @cached_property
    def counts(self) -> ReadCounts:
        """Reads of each site's commonest variant base, and of that and the reference together."""
        rows, reference = self.data.likelihood_rows, self.data.reference
        if self._base_counts is None or rows is None or reference is None:
            raise InputError("this simulation has calls but no reads; give it a depth")
        sites = np.arange(len(reference))
        pooled = np.zeros((len(sites), 4), dtype=np.int64)
        for cell in rows:
            pooled += self._base_counts[cell]
        pooled[sites, reference] = -1
        alternative = pooled.argmax(axis=1).astype(np.uint8)
        variant = self._base_counts[rows, alternative]
        return ReadCounts(
            cells=self.data.cells,
            sites=self.data.sites,
            source=self.data.source,
            reference=reference,
            alternative=alternative,
            variant=variant,
            total=variant + self._base_counts[rows, reference],
        )

    def accuracy(self, estimate: Any) -> float:
        """1 − RF / (2(n − 3)) of a Result, a ToyTree or Newick against the true tree.

        For a fully resolved tree, this is the share of the true inner branches that it has.
        """
        from scphy.io.trees import read_tree
        from scphy.tree.splits import accuracy

        return accuracy(read_tree(getattr(estimate, "phylogeny", estimate)), self.phylogeny)

    def write(self, folder: PathLike) -> None:
        """Write ``cells.vcf.gz`` and the truth into a folder."""
        from scphy.io.writers import write_phylip, write_vcf
        from scphy.tree.newick import to_newick

        folder = make_folder(folder)
        write_vcf(self.data, folder / "cells.vcf.gz")
        write_phylip(self.true_genotypes, folder / "true-genotypes.phy")
        write_text(folder / "true.nwk", to_newick(self.phylogeny).rstrip() + "\n")
        write_text(
            folder / "true-mutations.tsv",
            self.mutations.to_csv(sep="\t", index=False, lineterminator="\n"),
        )
        pairs = [("cell", "mixed_with"), *self.doublets.items()]
        write_text(folder / "true-doublets.tsv", "".join(f"{a}\t{b}\n" for a, b in pairs))

    def __repr__(self) -> str:
        return f"{self.data!r}, with {len(self.mutations):,} true mutations"
