"""Array type names, and the seed argument shared by everything random."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from degrecon_core.options.kinds import invalid

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | list[int] | np.random.SeedSequence | np.random.Generator | None


def generator(rng: Seed) -> np.random.Generator:
    """Normalise an `rng` argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise invalid("rng", "a whole number from 0 up, or a NumPy Generator", rng) from None


def distinct(values: Ints) -> Ints:
    """The sorted distinct values; several times faster than `np.unique` on many integers."""
    ordered = np.sort(values)
    first = np.ones(len(ordered), dtype=bool)
    first[1:] = ordered[1:] != ordered[:-1]
    return ordered[first]
