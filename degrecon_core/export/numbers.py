"""Estimates with intervals, as text for people to read."""

import math
from collections.abc import Mapping

import pandas as pd


def readable(value: float) -> str:
    """Three significant digits, or every digit of a number from 100 up.

    >>> readable(0.0123456), readable(1234567.8), readable(float("nan"))
    ('0.0123', '1,234,568', 'undefined')
    """
    if math.isnan(value):
        return "undefined"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def readable_table(table: pd.DataFrame, names: Mapping[str, str], level: float) -> pd.DataFrame:
    """A table with the columns low and high, as text: its rows named, and its intervals in one column."""
    text = table.drop(columns=["low", "high"]).map(readable).rename(columns=str.capitalize)
    if table["low"].notna().any():
        text[f"{100 * level:g} % interval"] = [
            "given" if math.isnan(low) else f"{readable(low)} to {readable(high)}"
            for low, high in zip(table["low"], table["high"], strict=True)
        ]
    return text.rename(index=names).rename_axis(None)
