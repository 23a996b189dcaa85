"""Users' text, made fit for a message."""

from collections.abc import Iterable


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
