"""Choosing the sites of one region, and reducing their reads to coefficients."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scphy.jobs import Monitor
from scphy.jobs.checkpoint import Arrays
from scphy.scuphr.alignments import Alignments
from scphy.scuphr.amplification import coefficients_of
from scphy.scuphr.germline import Variants
from scphy.scuphr.pileup import FATES, Pileup, pile_up
from scphy.scuphr.regions import Region, Targets
from scphy.scuphr.sites import NO_GERMLINE, Sites
from scphy.scuphr.streams import Stream, generator
from scphy.scuphr.thresholds import Thresholds

MODES = ("hybrid", "singleton", "paired")
#: A region keeps so many bytes of reads between its two passes, and reads the rest again.
KEPT_BYTES = 200_000_000
#: [16, 4] the bases in each bit set.
_BASES_IN = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(bool)
_ERROR_OF_QUALITY = 10 ** (-np.arange(64) / 10)


@dataclass(frozen=True)
class Survey:
    """What every region's task is given. ``germline`` is by contig, if a VCF gave it."""

    bulk: Alignments
    cells: tuple[Alignments, ...]
    targets: Targets
    regions: tuple[Region, ...]
    germline: Mapping[str, Variants] | None
    mode: str
    limits: Thresholds
    seed: int


def survey_region(survey: Survey, index: int, monitor: Monitor) -> Arrays:
    """A region's ``Sites``, with counts of what was read and left out."""
    from scphy.scuphr.read_kernels import supported_bases

    region, limits = survey.regions[index], survey.limits
    fates = np.zeros((len(survey.cells) + 1, len(FATES)), np.int64)
    bulk = pile_up(survey.bulk, region, limits, monitor)
    fates[-1] = bulk.fates
    reference, germline = _read_bulk(bulk, survey, region)
    del bulk

    # First pass: the cells that support each other base, and both alleles of each variant.
    other_bases = np.where(reference < 4, 15 ^ (1 << reference), 0).astype(np.uint8)
    supporters = np.zeros((len(reference), 4), np.int32)
    heterozygous = np.zeros(len(germline.position), np.int32)
    both = (1 << germline.bases).sum(axis=1)
    kept: dict[int, Pileup] = {}
    room = KEPT_BYTES
    for cell, file in enumerate(survey.cells):
        pileup = pile_up(file, region, limits, monitor)
        fates[cell] = pileup.fates
        counts = pileup.counts(region.start, region.end)
        supported = supported_bases(counts, limits.support_reads, limits.support_fraction)
        unusual = np.flatnonzero(supported & other_bases)
        supporters[unusual] += _BASES_IN[supported[unusual] & other_bases[unusual]]
        heterozygous += supported[germline.position - region.start] & both == both
        if (room := room - pileup.nbytes) >= 0:
            kept[cell] = pileup
    most = len(survey.cells) - 1 if limits.max_cells is None else limits.max_cells
    enough = np.flatnonzero((supporters >= limits.min_cells) & (supporters <= most))
    position = region.start + np.unique(enough // 4)
    partner = _nearest(germline.select(heterozygous >= limits.germline_cells), position, survey)

    # Second pass: the reads at those sites.
    found = [np.empty((4, 0), np.int64)]
    for cell, file in enumerate(survey.cells if len(position) else ()):
        pileup = kept.pop(cell) if cell in kept else pile_up(file, region, limits, monitor)
        found.append(_linked_calls(pileup, cell, position, partner.position))
    reads = np.concatenate(found, axis=1)
    arrays = _reduce(survey, region, position, reference, partner, reads, monitor)
    return arrays | {"fates": fates, "callable": np.array(np.count_nonzero(other_bases))}


def _read_bulk(bulk: Pileup, survey: Survey, region: Region) -> tuple[np.ndarray, Variants]:
    """The reference base at each position (4 where no candidate can be), and the variants."""
    from scphy.scuphr.read_kernels import supported_bases

    limits, counts = survey.limits, bulk.counts(region.start, region.end)
    dominant = supported_bases(counts, limits.reference_reads, limits.reference_fraction)
    reference = np.where(_BASES_IN.sum(1) == 1, _BASES_IN.argmax(1), 4).astype(np.uint8)[dominant]
    alleles = supported_bases(counts, limits.germline_reads, limits.germline_fraction)
    where = np.flatnonzero(np.bitwise_count(alleles) == 2)
    reference[where] = 4
    reference[~region.target_mask()] = 4
    if survey.germline is None:
        bases = np.nonzero(_BASES_IN[alleles[where]])[1].reshape(-1, 2).astype(np.uint8)
        return reference, Variants(where + region.start, bases)
    variants = survey.germline.get(region.name, Variants.none())
    variants = variants.select(
        slice(*np.searchsorted(variants.position, (region.start, region.end)))
    )
    reference[variants.position - region.start] = 4
    return reference, variants


def _nearest(usable: Variants, position: np.ndarray, survey: Survey) -> Variants:
    """For each candidate the nearest variant within reach, the left of two equally near."""
    if survey.mode == "singleton" or not len(usable.position):
        return Variants(np.full(len(position), NO_GERMLINE), np.zeros((len(position), 2), np.uint8))
    after = np.searchsorted(usable.position, position)
    sides = np.clip([after - 1, after], 0, len(usable.position) - 1)
    left, right = np.abs(usable.position[sides] - position)
    nearest = usable.select(np.where(left <= right, *sides))
    in_reach = np.minimum(left, right) <= survey.limits.pair_distance
    return Variants(np.where(in_reach, nearest.position, NO_GERMLINE), nearest.bases)


def _linked_calls(
    pileup: Pileup, cell: int, position: np.ndarray, partner: np.ndarray
) -> np.ndarray:
    """[4, fragments] site, cell, the call there, and the call at the site's partner or 0."""
    site, fragment, call = pileup.at(position)
    partners, partner_of_site = np.unique(partner, return_inverse=True)
    variant, variant_fragment, variant_call = pileup.at(partners)
    linked = np.zeros_like(call)
    if len(variant):
        keys = variant_fragment * len(partners) + variant
        wanted = fragment * len(partners) + partner_of_site[site]
        order = np.argsort(keys, kind="stable")
        match = order.take(np.searchsorted(keys, wanted, sorter=order), mode="clip")
        linked = np.where(keys[match] == wanted, variant_call[match], 0)
    return np.stack([site, np.full_like(site, cell), call, linked])


def _can_pair(
    survey: Survey, reference: np.ndarray, partner: Variants, reads: np.ndarray
) -> np.ndarray:
    """[sites] whether the reads that cover both positions still show both variants."""
    from scphy.scuphr.read_kernels import supported_bases

    limits, cells = survey.limits, len(survey.cells)
    site, cell, call, linked = reads[:, reads[3] != 0]
    tried, site = np.unique(site, return_inverse=True)
    strings = (site * cells + cell) * 16 + 4 * (linked & 3) + (call & 3)
    counts = np.bincount(strings, minlength=len(tried) * cells * 16).reshape(-1, cells, 4, 4)
    share = counts / np.maximum(counts.sum(axis=(2, 3), keepdims=True), 1)
    supporters = ((counts >= limits.support_reads) & (share >= limits.support_fraction)).sum(1)
    supporters[np.arange(len(tried)), :, reference[tried]] = 0

    germline_counts = counts.sum(axis=3, dtype=np.int32).reshape(-1, 4)
    supported = supported_bases(germline_counts, limits.support_reads, limits.support_fraction)
    both = (1 << partner.bases[tried]).sum(axis=1, keepdims=True)
    heterozygous = (supported.reshape(-1, cells) & both == both).sum(axis=1)
    paired = np.zeros(len(reference), dtype=bool)
    paired[tried] = (supporters >= limits.min_cells).any(axis=(1, 2))
    paired[tried] &= heterozygous >= limits.germline_cells
    return paired


def _reduce(
    survey: Survey,
    region: Region,
    position: np.ndarray,
    reference: np.ndarray,
    partner: Variants,
    reads: np.ndarray,
    monitor: Monitor,
) -> Arrays:
    """Settle each candidate's kind, keep the reads that it needs, and compute its coefficients."""
    cells, deepest = len(survey.cells), survey.limits.max_depth
    reference = reference[position - region.start]
    paired = _can_pair(survey, reference, partner, reads)
    chosen = paired if survey.mode == "paired" else np.ones_like(paired)
    reads = reads[:, np.where(paired[reads[0]], reads[3] != 0, chosen[reads[0]])]
    site, cell, call, linked = reads[:, np.argsort(reads[0], kind="stable")]
    depth = np.bincount(site * cells + cell, minlength=len(position) * cells)

    used, first_read = np.ones(len(site), dtype=bool), np.cumsum(depth) - depth
    too_deep = np.flatnonzero(depth > deepest)
    for entry in too_deep.tolist():
        monitor.check()
        place = region.contig, int(position[entry // cells]), entry % cells
        order = generator(survey.seed, Stream.SUBSAMPLE, *place).permutation(depth[entry])
        used[first_read[entry] + order[deepest:]] = False
    call, linked = call[used], np.where(paired[site], linked, 0)[used]
    depth = np.minimum(depth, deepest).astype(np.uint8).reshape(-1, cells)[chosen]

    bulk = (4 * partner.bases * paired[:, None] + reference[:, None]).astype(np.uint8)[chosen]
    haplotypes = (4 * (linked & 3) + (call & 3)).astype(np.uint8)
    errors = _ERROR_OF_QUALITY[np.stack([call, linked], axis=1) >> 2]
    sites = Sites(
        np.full(len(bulk), region.contig, np.int32),
        position[chosen],
        np.where(paired, partner.position, NO_GERMLINE)[chosen],
        bulk,
        depth,
        *coefficients_of(bulk, paired[chosen], depth, haplotypes, errors, monitor),
    )
    counts = {"subsampled": len(too_deep), "unpaired": np.count_nonzero(~chosen)}
    return sites.to_arrays() | {name: np.array(count) for name, count in counts.items()}
