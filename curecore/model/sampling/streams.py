"""Random numbers for a batch of chains, each from its own stream."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator

from curecore.arrays import Floats


class Streams:
    """Every draw has the chains on its first axis. A chain's numbers depend on the seed and its index."""

    def __init__(self, seed: int, chains: Iterable[int]) -> None:
        self.generators = [
            np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(chain,))) for chain in chains
        ]

    def __len__(self) -> int:
        return len(self.generators)

    def uniform(self, *shape: int) -> Floats:
        return self._filled(Generator.random, shape)

    def normal(self, *shape: int) -> Floats:
        return self._filled(Generator.standard_normal, shape)

    def exponential(self, *shape: int) -> Floats:
        return self._filled(Generator.standard_exponential, shape)

    def chi_square(self, df: Floats) -> Floats:
        return np.array([one.chisquare(each) for one, each in zip(self.generators, df, strict=True)])

    def _filled(self, draw: Callable[..., object], shape: tuple[int, ...]) -> Floats:
        numbers = np.empty((len(self), *shape))
        for generator, row in zip(self.generators, numbers, strict=True):
            draw(generator, out=row)
        return numbers
