"""Saved analyses and other outputs."""

WARNINGS: dict[str, str] = {}

REFUSALS: dict[str, str] = {
    "saved-analysis-with-options": "A saved analysis was given together with other files or options.",
    "saved-analysis-of-other-kind": "A saved comparison was given for a correction, or the other way round.",
    "saved-analysis-damaged": "A file is damaged, was altered after saving, or is not a saved analysis.",
    "saved-analysis-too-new": "A saved analysis needs a newer release of degrecon.",
    "analysis-not-savable": "A saved analysis could not repeat this result, so none was written.",
    "input-changed": "A file was changed, moved or deleted between the analysis and its saving.",
}
