"""Random numbers from one word of state, so that every scenario can have a stream of its own.

The generator is SplitMix64 (Steele, Lea and Flood, 2014). A draw returns the new state first.
"""

import math

import numpy as np

from tailloss.engines.kernels.compiler import helper

_STEP = np.uint64(0x9E3779B97F4A7C15)


@helper
def scramble(word: np.uint64) -> np.uint64:
    """Mix the bits of a word, one to one."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@helper
def hashed(word: np.uint32) -> np.uint32:
    """Mix 32 bits, eight words at a time on a vector unit: the finaliser of MurmurHash3."""
    word = np.uint32(np.uint32(word ^ (word >> np.uint32(16))) * np.uint32(0x85EBCA6B))
    word = np.uint32(np.uint32(word ^ (word >> np.uint32(13))) * np.uint32(0xC2B2AE35))
    return np.uint32(word ^ (word >> np.uint32(16)))


@helper
def stream(key: np.uint64, index: int) -> np.uint64:
    """The first state of the stream with this index."""
    return scramble(key + np.uint64(index) * _STEP)


@helper
def uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Uniform on [0, 1)."""
    state += _STEP
    return state, float(np.int64(scramble(state) >> np.uint64(11))) * 2.0**-53


@helper
def log_gamma(state: np.uint64, shape: float) -> tuple[np.uint64, float]:
    """The log of a gamma variate (Marsaglia and Tsang, 2000), which no small shape underflows."""
    boost = 0.0
    if shape < 1:
        state, u = uniform(state)
        boost = math.log1p(-u) / shape
        shape += 1
    centre = shape - 1 / 3
    while True:
        state, radius = uniform(state)
        state, angle = uniform(state)
        state, u = uniform(state)
        normal = math.sqrt(-2 * math.log1p(-radius)) * math.cos(2 * math.pi * angle)
        cube = (1 + normal / math.sqrt(9 * centre)) ** 3
        if cube > 0 and math.log1p(-u) < normal**2 / 2 + centre * (1 - cube + math.log(cube)):
            return state, math.log(centre * cube) + boost


@helper
def beta(state: np.uint64, first: float, second: float) -> tuple[np.uint64, float]:
    """A beta variate with these two shapes."""
    state, log_first = log_gamma(state, first)
    state, log_second = log_gamma(state, second)
    return state, 1 / (1 + math.exp(min(log_second - log_first, 700.0)))
