"""Random numbers that depend on the seed and their purpose, never on the order of the work."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    SUBSAMPLE = 0
    ESTIMATION_SITES = 1
    CHAIN = 2
    REPLICATE = 3


def generator(seed: int, stream: Stream, *place: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), *place)))
