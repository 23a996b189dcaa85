"""Saved analyses and other outputs."""

WARNINGS: dict[str, str] = {
    "saved-analysis-differs": "The method of a saved analysis has changed since the release that saved it.",
}

REFUSALS: dict[str, str] = {
    "saved-analysis-with-options": "A saved analysis was given together with other files or options.",
    "saved-analysis-of-other-kind": "A saved comparison was given for a correction, or the other way round.",
    "saved-analysis-damaged": "A file is damaged, was altered after saving, or is not a saved analysis.",
    "saved-analysis-too-new": "A saved analysis needs a newer release of degrecon.",
    "analysis-not-savable": "A saved analysis could not repeat this result, so none was written.",
    "output-would-overwrite": "An output would replace an input, another output, or a file of another kind.",
    "output-unwritable": "An output's folder is missing, its file is read-only, or the disk is full.",
    "input-changed": "A file was changed, moved or deleted between the analysis and its saving.",
}
