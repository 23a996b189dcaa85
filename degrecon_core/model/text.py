"""Users' text, and numbers, made fit for a message."""

import math
from collections.abc import Iterable

import numpy as np

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def printable(text: str) -> str:
    """Text without control characters, which could drive a terminal or reorder a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quoted(text: object) -> str:
    """A piece of the user's file, fit for a message."""
    return f'"{printable(shorten(str(text)))}"'


def some(texts: Iterable[object], most: int = 8) -> str:
    """The first few of these, quoted."""
    items = list(texts)
    return ", ".join(map(quoted, items[:most])) + (", …" if len(items) > most else "")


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
