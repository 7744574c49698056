"""From the reads at some sites to the coefficients of their likelihoods."""

from functools import cache

import numpy as np

from scphy.jobs import Monitor

#: The cost of a cell grows with the cube of its reads.
DEEPEST = 200
SINGLETON_ROWS, PAIRED_ROWS = 4, 13

# What each genotype changes in the bulk's two haplotypes, by XOR. The bulk's own comes first,
# then three changes of the candidate on one allele, three on the other, and six of the germline
# letter. A singleton site has only the first four.
_CHANGES = np.array(
    [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (0, 2), (0, 3)]
    + [(4, 0), (8, 0), (12, 0), (0, 4), (0, 8), (0, 12)],
    dtype=np.uint8,
)
FIRST_GERMLINE_CHANGE = 7


def genotypes_of(bulk: np.ndarray, paired: bool) -> np.ndarray:
    """[genotypes, 2] haplotypes: the bulk's two, then those of each mutation type."""
    return _CHANGES[: PAIRED_ROWS if paired else SINGLETON_ROWS] ^ bulk


def first_rows(paired: np.ndarray) -> np.ndarray:
    """[sites + 1] where each site's genotypes start, in arrays with a row per genotype."""
    return np.concatenate([[0], np.cumsum(np.where(paired, PAIRED_ROWS, SINGLETON_ROWS))])


@cache
def _binomials() -> np.ndarray:
    table = np.zeros((DEEPEST + 1, DEEPEST + 1))
    table[:, 0] = 1
    for n in range(1, DEEPEST + 1):
        table[n, 1:] = table[n - 1, 1:] + table[n - 1, :-1]
    return table


def coefficients_of(
    bulk: np.ndarray,
    paired: np.ndarray,
    depth: np.ndarray,
    reads: np.ndarray,
    errors: np.ndarray,
    monitor: Monitor,
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients [rows, cells, 4] and the logarithms of their scales [rows, cells].

    ``bulk`` is [sites, 2] haplotypes and ``depth`` [sites, cells]. ``reads`` are haplotypes in
    order of site, then cell, and ``errors`` [reads, 2] belong to their candidate and germline
    letters.
    """
    from scphy.scuphr.amplification_kernels import site_coefficients

    cells, rows = depth.shape[1], first_rows(paired)
    first_read = np.concatenate([[0], np.cumsum(depth, dtype=np.int64)])
    coefficients, log_scale = np.zeros((rows[-1], cells, 4)), np.zeros((rows[-1], cells))
    for site, is_paired in enumerate(paired.tolist()):
        monitor.check()
        own = slice(rows[site], rows[site + 1])
        site_coefficients(
            genotypes_of(bulk[site], is_paired),
            is_paired,
            first_read[site * cells : (site + 1) * cells + 1],
            reads,
            errors,
            _binomials(),
            coefficients[own],
            log_scale[own],
        )
    return coefficients, log_scale
