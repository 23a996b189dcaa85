"""Estimates with intervals, as text for people to read."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def readable(value: float, digits: int = 3) -> str:
    """Three significant digits, or every digit of a number from 100 up; a power of ten for the extremes.

    >>> readable(0.0000123456), readable(1234567.8), readable(-2.5e-9), readable(float("nan"))
    ('0.0000123', '1,234,568', '-2.5 × 10⁻⁹', 'undefined')
    """
    if not math.isfinite(value):
        return "undefined"
    if value and not 1e-6 <= abs(value) < 1e15:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return times_ten(f"{float(mantissa):.{digits}g}", int(exponent))
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")


def times_ten(mantissa: str, exponent: int) -> str:
    return f"{mantissa} × 10{str(exponent).translate(_SUPERSCRIPTS)}"


def readable_range(low: float, high: float) -> str:
    """Both ends, with as many digits as it takes to tell them apart.

    >>> readable_range(0.012301, 0.012318)
    '0.0123 to 0.01232'
    """
    digits = next((d for d in range(3, 7) if readable(low, d) != readable(high, d)), 3)
    return f"{readable(low, digits)} to {readable(high, digits)}"


def readable_table(table: pd.DataFrame, names: Mapping[str, str], level: float) -> pd.DataFrame:
    """A table with the columns low and high, as text: its rows named, and its intervals in one column."""
    text = table.drop(columns=["low", "high"]).map(readable).rename(columns=str.capitalize)
    if table["low"].notna().any():
        text[f"{100 * level:g} % interval"] = [
            "given" if math.isnan(low) else readable_range(low, high)
            for low, high in zip(table["low"], table["high"], strict=True)
        ]
    return text.rename(index=names).rename_axis(None)
