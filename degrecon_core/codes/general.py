"""Options."""

WARNINGS: dict[str, str] = {
    "option-ignored": "An option had no effect on data of this kind.",
    "value-reinterpreted": "`complete` was neither True nor False, and was taken as one of them.",
}

REFUSALS: dict[str, str] = {
    "invalid-value": "An option has the wrong type, or is out of range.",
    "unknown-option": "The function has no such keyword.",
    "option-not-applicable": "An option cannot be used with data or evidence of this kind.",
    "options-conflict": "Two options contradict each other, or say the same thing.",
    "option-needed": "An option that was given needs another one.",
    "input-ambiguous": "Not exactly one of a network, p-values and series was given.",
    "rates-unknown": "Too little is known of the errors to correct them.",
    "links-needed": "Only degrees were given, and the task needs the links.",
    "undirected-network-needed": "The quantity is defined only for an undirected network.",
    "unspecified": "An `InputError` that other code raised with plain text.",
}
