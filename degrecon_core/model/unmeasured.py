"""Nodes whose links were not measured, such as a survey's non-respondents. They do not have degree 0."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from degrecon_core.arrays import Mask

SECOND_SIDE = " (side 2)"  # ends a second-side label that the first side has too


class Unmeasured(NamedTuple):
    """The labels whose outgoing links, and whose incoming links, are unknown."""

    out: frozenset[str] = frozenset()
    into: frozenset[str] = frozenset()

    @property
    def labels(self) -> list[str]:
        return sorted(self.out | self.into, key=lambda label: (len(label), label))

    def masks(self, names: pd.Index) -> tuple[Mask, Mask]:
        """The same, among these names."""
        second = self.into | {label + SECOND_SIDE for label in self.into}
        return np.asarray(names.isin(self.out)), np.asarray(names.isin(second))
