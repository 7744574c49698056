"""Which substitutions happen, and how often: mutational signatures."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from scphy.errors import InputError, announce, listed
from scphy.files import PathLike
from scphy.states import BASES

_SUBSTITUTION = re.compile(r"([ACGT])>([ACGT])|[ACGT]\[([ACGT])>([ACGT])\][ACGT]")


@dataclass(frozen=True)
class Spectrum:
    """Classes of substitution, each of which happens on either strand.

    Attributes
    ----------
    names
        Such as ``C>T`` or ``A[C>T]G``.
    bases
        [classes, 2] the base before and after, as indices into ``ACGT``.
    shares
        [classes] adding up to 1.
    """

    names: tuple[str, ...]
    bases: np.ndarray
    shares: np.ndarray

    def draw(self, random: np.random.RandomState, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The class of ``count`` mutations, and their bases before and after."""
        classes = random.choice(len(self.names), count, p=self.shares)
        is_reverse = random.random_sample((count, 1)) < 0.5
        return classes, np.where(is_reverse, _complement(self.bases[classes]), self.bases[classes])

    def rates(self) -> np.ndarray:
        """[4, 4] from base to base, with contexts pooled. An average base changes at rate 1."""
        rates = np.zeros((4, 4))
        for strand in (self.bases, _complement(self.bases)):
            np.add.at(rates, tuple(strand.T), 2 * self.shares)
        return rates


def _complement(bases: np.ndarray) -> np.ndarray:
    return 3 - bases


def make_spectrum(source: Mapping[str, float] | PathLike | None, signature: str | None) -> Spectrum:
    """From weights by class, or a table with a column per signature. None is even."""
    if isinstance(source, str | os.PathLike):
        return _from_weights(_read_weights(source, signature), str(source))
    if signature is not None:
        raise InputError(f"signature {signature!r} names a column, so spectrum must be a file")
    if source is None:
        source = {f"{before}>{after}": 1.0 for before, after in permutations(BASES, 2)}
    return _from_weights(dict(source), "spectrum")


def _from_weights(weights: Mapping[str, float | str], source: str) -> Spectrum:
    bases, shares = [], []
    for name, weight in weights.items():
        match = _SUBSTITUTION.fullmatch(str(name))
        pair = [BASES.index(base) for base in match.groups() if base] if match else []
        if len(set(pair)) != 2:
            raise InputError(f"{source}: {name!r} is not a substitution like C>T or A[C>T]G")
        try:
            share = float(weight)
        except (TypeError, ValueError):
            share = math.nan
        if not 0 <= share < math.inf:
            raise InputError(f"{source}: {name} needs a weight of 0 or more, not {weight!r}")
        bases.append(pair)
        shares.append(share)
    if not sum(shares):
        raise InputError(f"{source}: no substitution has a weight above 0")
    return Spectrum(tuple(weights), np.array(bases), np.array(shares) / sum(shares))


def _read_weights(path: PathLike, signature: str | None) -> dict[str, str]:
    """One column of a table that has the substitutions in its first column."""
    from scphy.io.table import read_table

    notices: list[str] = []
    table = read_table(path, notices).without_title(notices)
    announce(notices)
    has_header = not _SUBSTITUTION.fullmatch(table.rows[0].fields[0])
    signatures = table.rows[0].fields[1:] if has_header else []
    if signature in signatures:
        column = 1 + signatures.index(signature)
    elif signature is None and table.rows[0].width == 2:
        column = 1
    else:
        problem = "choose a signature" if signature is None else f"there is no {signature!r}"
        raise InputError(f"{path}: {problem}; its signatures are {listed(signatures) or 'unnamed'}")
    weights: dict[str, str] = {}
    for row in table.rows[has_header:]:
        if row.fields[0] in weights:
            raise InputError(f"{table.place(row)}: {row.fields[0]} is listed twice")
        if row.width > table.rows[0].width:
            raise InputError(f"{table.place(row)}: there are more fields than in the first row")
        weight = row.fields[column] if column < row.width else ""
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", weight):
            raise InputError(
                f"{table.place(row, column)}: the comma in {weight} could mark decimals or "
                "thousands; write a decimal point, or no mark"
            )
        weights[row.fields[0]] = weight.replace(",", ".")
    return weights
