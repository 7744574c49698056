"""The selected sites, with all that later steps need to know of their reads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from scphy.scuphr.amplification import first_rows

NO_GERMLINE = -1
_BY_ROW = ("coefficients", "log_scale")
#: The names in ``Result.arrays`` start with this.
_PREFIX = "candidate_"
#: A block of sites holds about so many cell pairs, which bounds memory and the time to cancel.
_PAIRS_PER_BLOCK = 500_000


@dataclass(frozen=True, eq=False)
class Sites:
    """Candidate sites. The bulk is not among the cells here.

    Attributes
    ----------
    contig, position
        [sites] an index into the names of the contigs, and the 0-based position.
    germline_position
        [sites] of the germline variant that the site is paired with, or ``NO_GERMLINE``.
    bulk
        [sites, 2] the bulk's haplotypes, ``4 * germline base + reference base``.
    depth
        [sites, cells] the reads that were used.
    coefficients, log_scale
        [rows, cells, 4] and [rows, cells], with a row per site and genotype. Times the
        exponential of the scale they are U0, U1, V0 and V1, which depend on neither rate.
    """

    contig: np.ndarray
    position: np.ndarray
    germline_position: np.ndarray
    bulk: np.ndarray
    depth: np.ndarray
    coefficients: np.ndarray
    log_scale: np.ndarray

    def __len__(self) -> int:
        return len(self.position)

    @property
    def cells(self) -> int:
        return self.depth.shape[1]

    @property
    def paired(self) -> np.ndarray:
        return self.germline_position != NO_GERMLINE

    @property
    def reference(self) -> np.ndarray:
        return self.bulk[:, 0] & 3

    @cached_property
    def first_row(self) -> np.ndarray:
        return first_rows(self.paired)

    def log_likelihoods(self, ado: float, amplification_error: float) -> np.ndarray:
        """[rows, cells] of each cell's reads under each genotype."""
        from scphy.scuphr.amplification_kernels import log_likelihoods

        rates = float(ado), float(amplification_error)
        return log_likelihoods(
            self.coefficients, self.log_scale, self.first_row, self.depth, *rates
        )

    def select(self, chosen: np.ndarray) -> Sites:
        """The sites where the mask ``chosen`` is true."""
        if chosen.all():
            return self
        return self._indexed(chosen, np.repeat(chosen, np.diff(self.first_row)))

    def blocks(self) -> Iterator[tuple[slice, Sites]]:
        """Runs of sites, each with its place among all."""
        step = max(1, _PAIRS_PER_BLOCK // self.cells**2)
        for start in range(0, len(self), step):
            place = slice(start, min(start + step, len(self)))
            rows = slice(self.first_row[place.start], self.first_row[place.stop])
            yield place, self._indexed(place, rows)

    def _indexed(self, sites: slice | np.ndarray, rows: slice | np.ndarray) -> Sites:
        return Sites(
            *(getattr(self, f.name)[rows if f.name in _BY_ROW else sites] for f in fields(self))
        )

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {_PREFIX + field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Sites:
        return cls(*(arrays[_PREFIX + field.name] for field in fields(cls)))

    @classmethod
    def joined(cls, parts: Sequence[Sites]) -> Sites:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))
