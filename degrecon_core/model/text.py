"""Users' text, and numbers, made fit for a message."""

import math
from collections.abc import Iterable

import numpy as np

from degrecon_core.messages import Quoted, Text, join

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MAX_DIGITS = 9  # numbers that agree this far differ only by rounding errors


def printable(text: str) -> str:
    """Text without control characters, which could drive a terminal or reorder a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quoted(text: object) -> Text:
    """A piece of the user's file, fit for a message."""
    return Text(Quoted(printable(shorten(str(text)))))


def some(texts: Iterable[object], most: int = 8) -> Text:
    """The first few of these, quoted."""
    items = list(texts)
    return join([*map(quoted, items[:most]), "…" if len(items) > most else ""], ", ")


def count_of(count: float, singular: str, plural: str | None = None) -> str:
    """A count, rounded, with the words that agree with it.

    >>> count_of(1, "link"), count_of(1200, "link"), count_of(1, "row was", "rows were")
    ('1 link', '1,200 links', '1 row was')
    """
    number = f"{count:,.0f}" if isinstance(count, float) else f"{count:,}"
    return f"{number} {singular if number == '1' else plural or singular + 's'}"


def percent(share: float, digits: int = 2) -> str:
    """A share as a percentage. One that is not quite the whole gets the digits that show so.

    >>> percent(1), percent(0.9996), percent(0.123), percent(0.00004)
    ('100 %', '99.96 %', '12 %', '0.004 %')
    """
    return f"{told_apart(100 * share, 100, digits)[0]} %"


def told_apart(first: float, second: float, digits: int = 3) -> tuple[str, str]:
    """Two numbers, with at least so many significant digits, and as many more as it takes to differ.

    >>> told_apart(0.99996, 1), told_apart(1.9712, 1.9738), told_apart(250.2, 250.4), told_apart(2, 2)
    (('0.99996', '1'), ('1.971', '1.974'), ('250.2', '250.4'), ('2', '2'))
    """
    for tried in range(digits, _MAX_DIGITS + 1):
        if readable(first, tried) != readable(second, tried):
            return readable(first, tried), readable(second, tried)
    return readable(first, digits), readable(second, digits)


def readable(value: float, digits: int = 3) -> str:
    """So many significant digits, but never fewer than the whole part has; a power of ten for the extremes.

    >>> readable(0.0000123456), readable(1234567.8), readable(-2.5e-9), readable(float("nan"))
    ('0.0000123', '1,234,568', '-2.5 × 10⁻⁹', 'undefined')
    """
    if not math.isfinite(value):
        return "undefined"
    if value and not 1e-6 <= abs(value) < 1e15:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return times_ten(f"{float(mantissa):.{digits}g}", int(exponent))
    if abs(value) >= 100:
        decimals = max(digits - len(f"{abs(value):.0f}"), 0)
        whole, _, fraction = f"{value:,.{decimals}f}".partition(".")
        return f"{whole}.{fraction}".rstrip("0").rstrip(".")
    return np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")


def times_ten(mantissa: str, exponent: int) -> str:
    return f"{mantissa} × 10{str(exponent).translate(_SUPERSCRIPTS)}"
