"""Keeping each distinct row of genotype likelihoods once."""

import numpy as np

_GENOTYPES = 10
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class LikelihoodTable:
    """Gives each row of ten log10 likelihoods a number. Row 0, all zeros, means no data.

    Rows are found through a sorted array of hashes, which takes 12 bytes a row where a
    dictionary would take 200.
    """

    def __init__(self) -> None:
        self._rows = np.zeros((1, _GENOTYPES))
        self._hashes = np.zeros(1, dtype=np.uint64)
        self._number_of_hash = np.zeros(1, dtype=np.uint32)

    def add(self, rows: np.ndarray) -> np.ndarray:
        """The numbers of these rows, which are stored if they are new."""
        rows = rows + 0.0  # Turns -0.0 into 0.0, whose bits differ.
        hashes, first, inverse = np.unique(_hash(rows), return_index=True, return_inverse=True)
        slots = np.searchsorted(self._hashes, hashes)
        nearest = np.minimum(slots, len(self._hashes) - 1)
        numbers = self._number_of_hash[nearest]
        is_new = self._hashes[nearest] != hashes
        numbers[is_new] = self._append(rows[first[is_new]])
        self._hashes = np.insert(self._hashes, slots[is_new], hashes[is_new])
        self._number_of_hash = np.insert(self._number_of_hash, slots[is_new], numbers[is_new])
        numbers = numbers[inverse]
        # Two rows may share a hash. The later one is then stored without being listed.
        collides = (self._rows[numbers] != rows).any(axis=1)
        numbers[collides] = self._append(rows[collides])
        return numbers

    def _append(self, rows: np.ndarray) -> np.ndarray:
        start = len(self._rows)
        self._rows.resize((start + len(rows), _GENOTYPES), refcheck=False)
        self._rows[start:] = rows
        return np.arange(start, len(self._rows))

    def finish(self) -> tuple[np.ndarray, np.ndarray]:
        """The table, and the place in it of each number given out, in the smallest type.

        Its order depends only on the values, so that equal data have equal checksums.
        """
        order = np.argsort(_hash(self._rows), kind="stable")
        place = np.empty(len(order), dtype=np.min_scalar_type(len(order) - 1))
        place[order] = np.arange(len(order))
        # A column at a time, as the table can be the largest thing in memory.
        for column in self._rows.T:
            column[:] = column[order]
        return self._rows, place


def _hash(rows: np.ndarray) -> np.ndarray:
    hashes = np.zeros(len(rows), dtype=np.uint64)
    for bits in rows.view(np.uint64).T:
        hashes ^= bits
        hashes ^= hashes >> np.uint64(32)
        hashes *= _ODD_MULTIPLIER
        hashes ^= hashes >> np.uint64(29)
    return hashes
