"""Reading a network or its degrees."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
