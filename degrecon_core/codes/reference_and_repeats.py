"""A reference, or repeated measurements."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
