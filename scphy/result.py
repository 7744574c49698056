"""What every method returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from scphy.data import Genotypes, ReadCounts
from scphy.tree.array_tree import Tree

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A cell tree, with its supports, its mutations and the run that made it.

    Attributes
    ----------
    summary
        What ``summary.json`` holds: ``method`` (cellphy, scarlet or scuphr), ``cells``,
        ``sites``, ``log_likelihood``, ``aic``, ``seed``, ``version``, ``options``, ``input``
        (name and checksum) and ``model``, and whatever else the method reports.
    data
        The cells and sites that were analysed.
    notices
        What was skipped or assumed, and what deserves a second look.
    phylogeny
        The labelled tree. Leaf i is ``data.cells[i]``.
    tables
        Each is written as ``NAME.tsv``. All methods give ``mutations`` (site, gene, node, from,
        to, probability, kind) and ``unmapped`` (site, gene, reason). ``kind`` is gain,
        homozygous, loss or recurrence.
    arrays
        All methods give ``genotypes``: [cells, sites] uint8, indices into ``genotype_labels``.
        Those with posteriors add ``genotype_percent``: [cells, sites] uint8.
    files
        Further text files of the method, by name.
    replicates
        Bootstrap trees, with their leaves in the order of ``phylogeny``.
    """

    summary: Mapping[str, Any]
    data: Genotypes | ReadCounts
    notices: tuple[str, ...] = ()
    phylogeny: Tree
    tables: Mapping[str, pd.DataFrame]
    arrays: Mapping[str, np.ndarray]
    genotype_labels: tuple[str, ...]
    files: Mapping[str, str] = field(default_factory=dict)
    replicates: tuple[Tree, ...] = ()

    @property
    def log_likelihood(self) -> float:
        return self.summary["log_likelihood"]

    @property
    def mutations(self) -> pd.DataFrame:
        """A row per change, with the label of the node below its branch."""
        return self.tables["mutations"]
