"""A guess is an ordered list of rules, of which the first that applies decides."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from degrecon_core.messages import Message


class Rule(NamedTuple):
    """`reason` is the rule's name, and what the report shows.

    An unsure rule has a warning in `doubt`, or a second plausible verdict in `alternative`.
    """

    reason: str
    verdict: Any
    applies: Callable[[Any], object] = lambda facts: True
    doubt: Message | None = None
    alternative: Any = None


def deciding(rules: Iterable[Rule], facts: object) -> Rule:
    return next(rule for rule in rules if rule.applies(facts))
