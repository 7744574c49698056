"""Diploid genotypes, and the one-byte codes that stand for calls."""

import numpy as np

BASES = "ACGT"
UNKNOWN_BASE = 4

#: The order of every list of frequencies. The first ten are the unphased genotypes.
STATES = (
    *("AA", "CC", "GG", "TT", "AC", "AG", "AT", "CG", "CT", "GT"),
    *("CA", "GA", "TA", "GC", "TC", "TG"),
)
#: The PHYLIP and FASTA letter of each unphased genotype.
LETTERS = "ACGTMRWSYK"

#: [16, 2] the two bases of each state.
ALLELES = np.array([[BASES.index(base) for base in state] for state in STATES])
#: [4, 4] the state of an ordered pair of bases.
STATE_OF = np.array([[STATES.index(a + b) for b in BASES] for a in BASES], dtype=np.uint8)
#: [4, 4] the unphased genotype of a pair of bases.
GENOTYPE_OF = np.minimum(STATE_OF, STATE_OF.T)
#: [16] the unphased genotype of each state.
UNPHASED = GENOTYPE_OF[ALLELES[:, 0], ALLELES[:, 1]]

# Call codes. 0 to 9 are the unphased genotypes.
MISSING = 10
#: "Mutated" in a binary matrix: AC or CC, where A stands for reference and C for variant.
CARRIER = 11
#: The phased heterozygote of state s (4 to 15) has the code FIRST_PHASED + s - 4.
FIRST_PHASED = 12
CALL_CODES = FIRST_PHASED + 12

#: The bases that stand in for reference and variant where the input names no nucleotides.
PLACEHOLDER_REFERENCE, PLACEHOLDER_VARIANT = 0, 1

#: [CALL_CODES] each call as an unphased genotype or MISSING. A carrier shows as AC.
GENOTYPE_OF_CALL = np.array([*range(10), MISSING, 4, *UNPHASED[4:]], dtype=np.uint8)
