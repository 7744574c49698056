"""The usable bases of one file in one region.

pysam's own pileup is not used: unasked, it drops reads beyond a depth of 8,000, reads that are not
in a proper pair and bases below quality 13, and it makes a Python object for every base.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scphy.errors import InputError
from scphy.jobs import Monitor
from scphy.scuphr.alignments import Alignments
from scphy.scuphr.records import FIELDS, NO_QUALITY, read_records
from scphy.scuphr.regions import Region
from scphy.scuphr.thresholds import Thresholds

PAIRED, UNMAPPED, SECONDARY, FAILED, DUPLICATE, SUPPLEMENTARY = 1, 4, 256, 512, 1024, 2048
#: What became of a read. One with several faults counts under the first.
FATES = (
    *("used", "unmapped", "secondary", "supplementary", "failed quality control", "duplicate"),
    *("below the mapping quality", "without bases or qualities"),
)


@dataclass(frozen=True)
class Pileup:
    """Segments and calls as ``read_kernels`` defines them, and the count of each of ``FATES``."""

    segments: np.ndarray
    calls: np.ndarray
    fates: np.ndarray

    @property
    def nbytes(self) -> int:
        return self.segments.nbytes + self.calls.nbytes

    def counts(self, start: int, end: int) -> np.ndarray:
        """[end - start, 4] the fragments that show each base."""
        from scphy.scuphr.read_kernels import count_bases

        return count_bases(self.segments, self.calls, start, end)

    def at(self, positions: np.ndarray) -> np.ndarray:
        """[3, calls] for the sorted ``positions``: the index of each, the fragment, the call."""
        from scphy.scuphr.read_kernels import START, calls_at

        first = np.searchsorted(positions, self.segments[:, START])
        arguments = self.segments, self.calls, positions, first
        found = np.empty((calls_at(*arguments, np.empty((0, 3), np.int64)), 3), np.int64)
        calls_at(*arguments, found)
        return found.T


def _fates(
    data: np.ndarray, offsets: np.ndarray, fields: np.ndarray, limits: Thresholds
) -> np.ndarray:
    flag, bases = fields["flag"], fields["bases"]
    qualities = offsets + FIELDS.itemsize + fields["name_bytes"] + (bases + 1) // 2
    qualities += 4 * fields["operations"].astype(np.int64)
    faults = [flag & bit != 0 for bit in (UNMAPPED, SECONDARY, SUPPLEMENTARY, FAILED)]
    faults += [
        (flag & DUPLICATE != 0) & (not limits.keep_duplicates),
        fields["mapping_quality"] < limits.min_mapping_quality,
        (bases == 0) | (data.take(qualities, mode="clip") == NO_QUALITY),
    ]
    return np.select(faults, range(1, len(FATES)), default=0)


def _fragments(data: np.ndarray, offsets: np.ndarray, flag: np.ndarray) -> np.ndarray:
    """For each read, the first read of its pair."""
    from scphy.scuphr.read_kernels import hash_names

    fragment = np.arange(len(offsets))
    mates = np.flatnonzero(flag & PAIRED)
    names = hash_names(data, offsets[mates])
    _, first, pair = np.unique(names, return_index=True, return_inverse=True)
    fragment[mates] = mates[first[pair]]
    return fragment


def pile_up(file: Alignments, region: Region, limits: Thresholds, monitor: Monitor) -> Pileup:
    """Read the region with its margins."""
    from scphy.scuphr.read_kernels import align_reads

    data, offsets = read_records(file, region.name, region.start, region.end, monitor)
    if not len(offsets):
        return Pileup(np.empty((0, 4), np.int64), np.empty(0, np.uint8), np.zeros(len(FATES), int))
    fields = sliding_window_view(data, FIELDS.itemsize)[offsets].view(FIELDS)[:, 0]
    position = fields["position"]
    if len(backwards := np.flatnonzero(np.diff(position) < 0)):
        raise InputError(
            f"{file.path}: is not sorted by position, at {region.name}:"
            f"{position[backwards[0] + 1] + 1}. Run `samtools sort`, then `samtools index`"
        )
    fates = _fates(data, offsets, fields, limits)
    # Each read is counted by the one region in which it starts.
    tally = np.bincount(fates[region.targets_hold(position)], minlength=len(FATES))
    offsets, fields = offsets[fates == 0], fields[fates == 0]
    segments = np.empty((fields["operations"].sum(dtype=np.int64), 4), np.int64)
    calls = np.empty(fields["bases"].sum(dtype=np.int64), np.uint8)
    fragment = _fragments(data, offsets, fields["flag"])
    count = align_reads(data, offsets, fragment, limits.min_base_quality, segments, calls)
    if count < 0:
        place = f"{region.name}:{region.start + 1}-{region.end}"
        raise InputError(file.unreadable(place, "a CIGAR is longer than its read"))
    return Pileup(segments[:count], calls, tally)
