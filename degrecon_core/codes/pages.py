"""The dashboard."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
