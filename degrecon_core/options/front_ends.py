"""Options and messages in the terms of the command line and of the page."""

import re
import shlex
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from degrecon_core.messages import Advice, Fix, Message, Option, Part, Text, options_in
from degrecon_core.options.kinds import RateRange
from degrecon_core.options.table import OPTIONS


@dataclass(frozen=True)
class FrontEnd:
    """A way into degrecon: how it names an option, and the keywords of those that it has.

    Examples
    --------
    >>> from degrecon_core.messages import phrase
    >>> advice = phrase("Set {n_nodes}, or use {complete=False}[[, or raise {max_bytes}]].")
    >>> FrontEnd(as_flag, OPTIONS).render(advice)
    'Set --n-nodes, or use --incomplete, or raise --max-bytes.'
    >>> FrontEnd(as_label, ["n_nodes", "complete"]).render(advice)
    'Set “Nodes measured”, or use “Complete: No”.'
    """

    name: Callable[[Option], str]
    offered: Collection[str]

    def render(self, text: str) -> str:
        """The text with this front end's names, and without advice that cannot be followed here."""
        return "".join(self._rendered(text.parts)).strip() if isinstance(text, Text) else text

    def fixes(self, message: str) -> list[Fix]:
        """Those of a message's fixes that can be applied here."""
        fixes = message.fixes if isinstance(message, Message) else ()
        return [fix for fix in fixes if all(name in self.offered for name in fix.changes)]

    def _rendered(self, parts: Iterable[Part]) -> Iterator[str]:
        for part in parts:
            if not isinstance(part, Advice):
                yield self.name(part) if isinstance(part, Option) and part.name in OPTIONS else str(part)
            elif all(option.name in self.offered for option in options_in(part.parts)):
                yield from self._rendered(part.parts)


def as_flag(option: Option) -> str:
    """What to type for an option on the command line."""
    spec = OPTIONS[option.name]
    if option.value is not None:
        return shlex.join(flags_for({option.name: option.value}))
    return "/".join(spec.switches.values()) or spec.flag


def as_label(option: Option) -> str:
    """An option's control on the page, with the choice that is meant."""
    spec = OPTIONS[option.name]
    if spec.label is None:
        return str(option)
    if option.value is None:
        return f"“{spec.label}”"
    choice = (spec.kind.choices or {}).get(option.value) or _as_word(option.value)
    return f"“{spec.label}: {choice}”"


def flags_for(keywords: Mapping[str, Any]) -> list[str]:
    """The words of a command line that give these keywords.

    Examples
    --------
    >>> flags_for({"directed": False, "columns": ("pre", 3), "threshold": -0.5})
    ['--undirected', '--columns', 'pre,3', '--threshold=-0.5']
    """
    words: list[str] = []
    for name, value in keywords.items():
        spec = OPTIONS[name]
        if spec.switches:
            words.append(spec.switches[value])
        elif name == "nodes" and isinstance(value, tuple):  # labels, where the flag would take a file
            words += [word for label in value for word in _with_value("--node-label", label)]
        else:
            words += _with_value(spec.flag, _as_word(value))
    return words


def _as_word(value: Any) -> str:
    if isinstance(value, tuple | list) and not isinstance(value, RateRange):
        return ",".join(re.sub(r"[,\\]", r"\\\g<0>", str(item)) for item in value)
    return "none" if value is False else str(value)


def _with_value(flag: str, word: str) -> list[str]:
    """A word that starts with a dash is attached, or it would be taken for a flag."""
    return [f"{flag}={word}"] if word.startswith("-") else [flag, word]
