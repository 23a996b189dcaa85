"""The command line."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
