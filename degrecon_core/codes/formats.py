"""Tables and file formats."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
