"""The code of every warning and refusal, with what it means, a file for each topic.

Codes are public: once released, one is never renamed or given another meaning. The manual's list,
docs/messages.md, is printed by `python -m degrecon_core.codes`.
"""

from degrecon_core.codes import (
    command,
    comparing,
    correlations,
    export,
    formats,
    general,
    model,
    rates,
    reading,
    reference_and_repeats,
)

TOPICS = (
    general,
    reading,
    formats,
    rates,
    reference_and_repeats,
    correlations,
    comparing,
    model,
    export,
    command,
)
WARNINGS = {code: meaning for topic in TOPICS for code, meaning in topic.WARNINGS.items()}
REFUSALS = {code: meaning for topic in TOPICS for code, meaning in topic.REFUSALS.items()}
