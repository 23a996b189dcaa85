"""A guess is an ordered list of rules, of which the first that applies decides."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple


class Rule(NamedTuple):
    """`reason` is the rule's name, and what the report shows. `doubt` is a warning that goes with it."""

    reason: str
    verdict: Any
    applies: Callable[[Any], object] = lambda facts: True
    doubt: str = ""


def deciding(rules: Iterable[Rule], facts: object) -> Rule:
    return next(rule for rule in rules if rule.applies(facts))
