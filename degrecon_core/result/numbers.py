"""Estimates with intervals, as text for people to read."""

import math
from collections.abc import Mapping

import pandas as pd

from degrecon_core.model.text import readable, told_apart


def readable_range(low: float, high: float) -> str:
    """Both ends, with as many digits as it takes to tell them apart.

    >>> readable_range(0.012301, 0.012318)
    '0.0123 to 0.01232'
    """
    return " to ".join(told_apart(low, high))


def readable_table(table: pd.DataFrame, names: Mapping[str, str], level: float) -> pd.DataFrame:
    """A table with the columns low and high, as text: its rows named, and its intervals in one column."""
    text = table.drop(columns=["low", "high"]).map(readable).rename(columns=str.capitalize)
    if table["low"].notna().any():
        text[f"{100 * level:g} % interval"] = [
            "given" if math.isnan(low) else readable_range(low, high)
            for low, high in zip(table["low"], table["high"], strict=True)
        ]
    return text.rename(index=names).rename_axis(None)
