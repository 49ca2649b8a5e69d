"""Random streams. Each named shock has its own, so counterfactuals see the same luck."""

import zlib

import numpy as np


def random_stream(seed: int, name: str, block: int = 0) -> np.random.Generator:
    """Return the generator for one shock.

    Draw period by period (one row a period), so that a longer run begins with a shorter one.
    `block` gives further independent generators, for a model that draws in stretches.
    """
    key = (zlib.crc32(name.encode()), block)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def first_seed(seed: int, name: str) -> int:
    """Return the seed from which many histories count up, so that seeds 0 and 1 share none.

    It has at most 15 digits, which a spreadsheet keeps.
    """
    return int(random_stream(seed, name).integers(2**48))
