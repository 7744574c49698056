"""Fields repeat a lot, so readers parse each distinct one once."""

import itertools
from collections import defaultdict
from collections.abc import Iterable

import numpy as np


def distinct(texts: Iterable[str]) -> tuple[list[str], np.ndarray]:
    """The distinct texts in order of appearance, and each text's index among them."""
    numbers: dict[str, int] = defaultdict(itertools.count().__next__)
    indices = np.fromiter(map(numbers.__getitem__, texts), dtype=np.int32)
    return list(numbers), indices
