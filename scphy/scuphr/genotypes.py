"""The sites' read likelihoods as genotype likelihoods, which ``scphy.infer`` takes."""

import math

import numpy as np

from scphy import states
from scphy.jobs import Monitor
from scphy.scuphr.placement import candidate_rows
from scphy.scuphr.posterior import Model
from scphy.scuphr.sites import Sites

#: Likelihoods are cut off so far below a cell's best, as variant callers do to keep them finite.
LOWEST_LOG10 = -100.0


def genotype_matrices(sites: Sites, model: Model, monitor: Monitor) -> dict[str, np.ndarray]:
    """The arrays of a ``Genotypes``, with the bulk as the last row.

    A cell may be homozygous for the reference or heterozygous for one new base, as in Scuphr's
    model. Dropout is already allowed for, so the other six genotypes are not listed.
    """
    covered = np.ones((len(sites), sites.cells + 1), dtype=bool)
    covered[:, :-1] = sites.depth > 0
    rows = np.where(covered, np.cumsum(covered).reshape(covered.shape), 0).astype(np.uint32)
    table = np.full((np.count_nonzero(covered) + 1, 10), -np.inf)
    for place, block in sites.blocks():
        monitor.check()
        reference = block.reference[:, None]
        listed = states.GENOTYPE_OF[reference, reference ^ np.arange(4)]
        table[rows[place, :-1, None], listed[:, None]] = _log10_likelihoods(block, model)
        table[rows[place, -1], listed[:, 0]] = 0.0
    table[0] = 0.0
    calls = np.where(covered, table.argmax(axis=1)[rows], states.MISSING).astype(np.uint8)
    return {
        "calls": np.ascontiguousarray(calls.T),
        "likelihood_rows": np.ascontiguousarray(rows.T),
        "log10_likelihoods": table,
        "reference": sites.reference,
    }


def _log10_likelihoods(sites: Sites, model: Model) -> np.ndarray:
    """[sites, cells, 4] for the reference genotype and the three heterozygotes.

    All carriers have a mutation on the same allele, which unphased genotypes cannot express. So
    the two alleles are weighed by their posterior from all cells, and pairing keeps its benefit.
    """
    log_lik, rows = model.log_likelihoods(sites), candidate_rows(sites)
    allele = np.maximum(model.evidence(sites)[1][rows], np.finfo(float).tiny)
    log_allele = np.log(allele / allele.sum(axis=1, keepdims=True))
    heterozygous = np.logaddexp.reduce(log_lik[rows] + log_allele[..., None], axis=1)
    four = np.concatenate([log_lik[sites.first_row[:-1], None], heterozygous], axis=1)
    relative = (four - four.max(axis=1, keepdims=True)) / math.log(10)
    return np.maximum(relative, LOWEST_LOG10).transpose(0, 2, 1)
