"""Stated error rates."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {}
