"""Methods, links, counts and simulations."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
