"""Saved analyses and other outputs."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {
    "saved-analysis-with-options": "A saved analysis was given together with other files or options.",
    "saved-analysis-of-other-kind": "A saved comparison was given for a correction, or the other way round.",
}
