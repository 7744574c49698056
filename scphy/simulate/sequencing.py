"""From true genotypes to what a sequencer and a variant caller report."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scphy import states

#: The shape of the negative binomial depth: its variance is mean + mean² / DEPTH_SHAPE.
DEPTH_SHAPE = 5
#: Callers cap PL. It also keeps impossible genotypes finite when reads have no errors.
LARGEST_PL = 255

_BASES_OF = states.ALLELES.astype(np.uint8)


@dataclass(frozen=True)
class Noise:
    """The rates of ``scphy.simulate.genotypes``, and each doublet's second cell, by row."""

    ado: float
    error: float
    missing: float
    partners: Mapping[int, int]


def draw_calls(random: np.random.RandomState, genotypes: np.ndarray, noise: Noise) -> np.ndarray:
    """[cells, sites] calls, under the error model of Kozlov et al. (2022)."""
    calls = np.empty_like(genotypes)
    sites = genotypes.shape[1]
    for cell, truth in enumerate(genotypes):
        alleles = _BASES_OF[truth]
        if cell in noise.partners:
            # A caller names two bases at most, so of three or four it loses some.
            pooled = np.hstack([alleles, _BASES_OF[genotypes[noise.partners[cell]]]])
            alleles = np.column_stack([pooled.min(axis=1), pooled.max(axis=1)])
        wrong = np.flatnonzero(random.random_sample(sites) < noise.error)
        side = random.randint(2, size=len(wrong), dtype=np.uint8)
        shift = random.randint(1, 4, size=len(wrong), dtype=np.uint8)
        alleles[wrong, side] = (alleles[wrong, side] + shift) % 4
        _drop_alleles(random, alleles, noise.ado)
        calls[cell] = states.GENOTYPE_OF[alleles[:, 0], alleles[:, 1]]
        calls[cell, random.random_sample(sites) < noise.missing] = states.MISSING
    return calls


def _drop_alleles(random: np.random.RandomState, alleles: np.ndarray, ado: float) -> np.ndarray:
    """Where an allele drops out, put the other in its place. Returns those sites."""
    dropped = np.flatnonzero(random.random_sample(len(alleles)) < ado)
    kept = random.randint(2, size=len(dropped), dtype=np.uint8)
    alleles[dropped] = alleles[dropped, kept][:, None]
    return dropped


def draw_reads(
    random: np.random.RandomState, genotypes: np.ndarray, noise: Noise, depth: float
) -> tuple[np.ndarray, np.ndarray]:
    """Reads of each base, as [cells, sites] rows of a [rows, 4] table. Row 0 has no reads."""
    rows = np.empty(genotypes.shape, dtype=np.uint16)
    # Four 16-bit counts make one 64-bit key.
    row_of_key = {0: 0}
    for cell in range(len(genotypes)):
        sources = [cell, noise.partners[cell]] if cell in noise.partners else [cell]
        counts = np.zeros((genotypes.shape[1], 4), dtype=np.uint16)
        for source in sources:
            counts += _sequence(random, genotypes[source], noise, depth / len(sources))
        counts[random.random_sample(len(counts)) < noise.missing] = 0
        keys, key_of_site = np.unique(counts.view(np.uint64).ravel(), return_inverse=True)
        found = [row_of_key.setdefault(key, len(row_of_key)) for key in keys.tolist()]
        if len(row_of_key) > np.iinfo(rows.dtype).max:
            rows = rows.astype(np.uint32)
        rows[cell] = np.array(found)[key_of_site]
    return rows, np.array(list(row_of_key), dtype=np.uint64).view(np.uint16).reshape(-1, 4)


def _sequence(
    random: np.random.RandomState, genotypes: np.ndarray, noise: Noise, depth: float
) -> np.ndarray:
    """[sites, 4] the reads of one cell."""
    sites = np.arange(len(genotypes))
    alleles = _BASES_OF[genotypes]
    mean = np.full(len(sites), float(depth))
    mean[_drop_alleles(random, alleles, noise.ado)] /= 2
    total = random.negative_binomial(DEPTH_SHAPE, DEPTH_SHAPE / (DEPTH_SHAPE + mean))
    # A read drawn blindly from all four bases is wrong three times in four.
    blind = random.binomial(total, noise.error * 4 / 3)
    first = random.binomial(total - blind, 0.5)
    blind_bases = random.randint(4, size=blind.sum(), dtype=np.uint8)
    counts = np.bincount(np.repeat(4 * sites, blind) + blind_bases, minlength=4 * len(sites))
    counts[4 * sites + alleles[:, 0]] += first
    counts[4 * sites + alleles[:, 1]] += total - blind - first
    return counts.reshape(-1, 4).astype(np.uint16)


def phred_likelihoods(counts: np.ndarray, noise: Noise) -> np.ndarray:
    """[rows, 10] integer PL of [rows, 4] reads, from a caller that knows the two rates."""
    from scipy.special import xlogy

    read_given_base = np.where(np.eye(4, dtype=bool), 1 - noise.error, noise.error / 3)
    one_allele = [xlogy(counts, chances).sum(axis=1) for chances in read_given_base]
    log_likelihoods = np.empty((len(counts), 10))
    for genotype, (a, b) in enumerate(states.ALLELES[:10]):
        both = xlogy(counts, (read_given_base[a] + read_given_base[b]) / 2).sum(axis=1)
        log_likelihoods[:, genotype] = np.logaddexp(
            xlogy(1, 1 - noise.ado) + both,
            xlogy(1, noise.ado / 2) + np.logaddexp(one_allele[a], one_allele[b]),
        )
    # Without errors, a doublet's three bases fit no genotype, and so all fit equally.
    log_likelihoods[np.isneginf(log_likelihoods).all(axis=1)] = 0
    phred = (log_likelihoods.max(axis=1, keepdims=True) - log_likelihoods) * 10 / np.log(10)
    return np.minimum(phred, LARGEST_PL).round()
