"""Fragments of a diploid genome, after dropout and Pólya-urn amplification."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

#: The reads of the Scuphr paper: a germline position and a somatic one.
BLOCK = 2
BULK_READS_PER_ALLELE = 15
LOWEST_QUALITY, HIGHEST_QUALITY = 30, 42


@dataclass(frozen=True)
class Library:
    """Reads of two bases stand alone. Longer ones are pairs, from inserts of about three reads."""

    read_length: int

    @property
    def paired(self) -> bool:
        return self.read_length > BLOCK

    @property
    def amplicon(self) -> int:
        """The fragments that start in so many bases come from one urn."""
        return 20 * self.read_length if self.paired else BLOCK

    @property
    def longest_insert(self) -> int:
        return 5 * self.read_length if self.paired else BLOCK

    @property
    def fragment_bases(self) -> int:
        return 2 * self.read_length if self.paired else BLOCK

    def read_starts(self, start: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """[fragments, reads of a fragment]."""
        if not self.paired:
            return start[:, None]
        insert = random.normal(3 * self.read_length, 0.6 * self.read_length, len(start))
        insert = np.clip(insert, self.read_length, self.longest_insert).astype(np.int64)
        return np.stack([start, start + insert - self.read_length], axis=1)


@dataclass(frozen=True)
class Fragments:
    """``starts`` is [fragments, reads]; ``bases`` and ``qualities`` add an axis of letters."""

    starts: np.ndarray
    bases: np.ndarray
    qualities: np.ndarray


def _copied(
    genome: np.ndarray, allele: np.ndarray, starts: np.ndarray, library: Library
) -> np.ndarray:
    """Fragments that run off the genome's end are read from its last window, and dropped later."""
    windows = sliding_window_view(genome, library.read_length, axis=1)
    return windows[allele[:, None], np.minimum(starts, windows.shape[1] - 1)]


def _within(genome: np.ndarray, starts: np.ndarray, *letters: np.ndarray) -> Fragments:
    fits = starts[:, -1] + letters[0].shape[-1] <= genome.shape[1]
    return Fragments(starts[fits], *(array[fits] for array in letters))


def bulk_fragments(
    genome: np.ndarray, start: int, end: int, library: Library, random: np.random.Generator
) -> Fragments:
    """Error-free and evenly spread, from both alleles alike."""
    count = (end - start) * BULK_READS_PER_ALLELE // library.fragment_bases
    first = start + np.arange(count) * library.fragment_bases // BULK_READS_PER_ALLELE
    if not library.paired:
        first -= first % BLOCK
    starts = np.repeat(library.read_starts(first, random), 2, axis=0)
    bases = _copied(genome, np.arange(2 * count) % 2, starts, library)
    return _within(genome, starts, bases, np.full(bases.shape, HIGHEST_QUALITY, np.uint8))


def grow_urns(
    survives: np.ndarray, copies: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """For each copy of each urn in turn, its allele, and its parent copy or -1 for a founder."""
    urn = np.repeat(np.arange(len(copies)), copies)
    first = (np.cumsum(copies) - copies)[urn]
    founders = survives.sum(axis=1)[urn]
    drawn = random.integers(founders + np.arange(len(urn)) - first)
    parent = np.where(drawn < founders, -1, first + drawn - founders)
    ancestor = np.arange(len(urn))
    while (climbing := parent[ancestor] >= 0).any():
        ancestor[climbing] = parent[ancestor[climbing]]
    return np.where(founders == 2, drawn[ancestor], survives[urn, 1]), parent


def _scattered(size: int, chance: float, random: np.random.Generator) -> np.ndarray:
    """The sorted indices below ``size`` at which an independent rare event happens."""
    return np.sort(random.choice(size, random.binomial(size, chance), replace=False))


def _inherit_errors(
    bases: np.ndarray,
    offsets: np.ndarray,
    parent: np.ndarray,
    span: int,
    chance: float,
    random: np.random.Generator,
) -> None:
    """Let each copy change its ``span`` bases, and show its own and its ancestors' changes."""
    errors = _scattered(len(parent) * span, chance, random)
    shifts = random.integers(1, 4, len(errors), dtype=np.uint8)
    reads, length = bases.reshape(-1, bases.shape[-1]), bases.shape[-1]
    read, copy = np.arange(len(reads)), np.repeat(np.arange(len(parent)), offsets.shape[1])
    while len(read):
        window = copy * span + offsets.ravel()[read]
        low, high = np.searchsorted(errors, [window, window + length])
        for rank in range((high - low).max()):
            hit = np.flatnonzero(low + rank < high)
            error = low[hit] + rank
            reads[read[hit], errors[error] - window[hit]] ^= shifts[error]
        copy = parent[copy]
        read, copy = read[copy >= 0], copy[copy >= 0]


def cell_fragments(
    genome: np.ndarray,
    start: int,
    end: int,
    library: Library,
    random: np.random.Generator,
    *,
    ado: float,
    amplification_error: float,
    depth: float,
) -> Fragments:
    """One fragment from each copy in the urns of the amplicons from ``start`` to ``end``."""
    amplicons = np.arange(start, end, library.amplicon)
    survives = random.random((len(amplicons), 2)) >= ado
    copies = random.poisson(depth * library.amplicon / library.fragment_bases, len(amplicons))
    copies *= survives.any(axis=1)
    allele, parent = grow_urns(survives, copies, random)
    room = library.amplicon if library.paired else 1
    offsets = library.read_starts(random.integers(room, size=len(parent)), random)
    starts = np.repeat(amplicons, copies)[:, None] + offsets
    bases = _copied(genome, allele, starts, library)
    span = room - 1 + library.longest_insert
    _inherit_errors(bases, offsets, parent, span, amplification_error, random)

    qualities = random.integers(LOWEST_QUALITY, HIGHEST_QUALITY + 1, bases.shape, dtype=np.uint8)
    # Draw miscalls at the worst quality's rate, then thin them to each base's own.
    suspects = _scattered(bases.size, 10 ** (-LOWEST_QUALITY / 10), random)
    better_by = qualities.ravel()[suspects] - float(LOWEST_QUALITY)
    wrong = suspects[random.random(len(suspects)) < 10 ** (-better_by / 10)]
    bases.reshape(-1)[wrong] ^= random.integers(1, 4, len(wrong), dtype=np.uint8)
    return _within(genome, starts, bases, qualities)
