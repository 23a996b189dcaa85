"""P-values and series."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
