"""Warnings and refusals as data: a stable code, text that knows which options it names, and fixes.

Python, the command and the page each have their own name for an option: a keyword, a flag or a control's
label. So a message is built from a template, and a front end (`options/front_ends.py`) renders its parts:

>>> message = Message(
...     "option-ignored",
...     "{file} has {count:,} rows. Set {n_nodes}, or use {complete=False}[[, or raise {max_bytes}]].",
...     file=Text(Quoted("n_samples.csv")),
...     count=1200,
... )
>>> message
'"n_samples.csv" has 1,200 rows. Set n_nodes, or use complete=False, or raise max_bytes.'
>>> message.code, message.options
('option-ignored', ('n_nodes', 'complete', 'max_bytes'))

In a template, which is always a literal and never an f-string:

- a field that is given as a keyword is formatted as by `str.format`, and a `Text` keeps its parts;
- any other field is an option of `options/table.py`, with a value if it is written ``{name=value}``;
- ``[[…]]`` is advice that a front end leaves out unless it offers every option named inside.

`+` and `join` keep the parts too. An f-string, `str.join` and slicing lose them.
"""

import ast
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, NamedTuple, Self, TypeAlias

_FORMATTER = Formatter()


@dataclass(frozen=True)
class Option:
    """The mention of an option, by its Python keyword. `value` is None where only the name is meant."""

    name: str
    value: Any = None

    def __str__(self) -> str:
        if self.value is None:
            return self.name
        return f'{self.name}="{self.value}"' if isinstance(self.value, str) else f"{self.name}={self.value}"


@dataclass(frozen=True)
class Quoted:
    """Text of the user's, such as a label or a file name. No front end changes it."""

    text: str

    def __str__(self) -> str:
        return f'"{self.text}"'


@dataclass(frozen=True)
class Advice:
    """Words that are of use only where every option among them is offered."""

    parts: tuple["Part", ...]

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


Part: TypeAlias = str | Option | Quoted | Advice


class Fix(NamedTuple):
    """A remedy that a program can apply: repeat the call with these keywords changed.

    `title` names no option, so that it can stand on a button. A change to None leaves that keyword out.
    """

    title: str
    changes: Mapping[str, Any]


class Text(str):
    """A string that remembers its parts. As a plain string it names Python's keywords."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        flat = tuple(_flattened(parts))
        text = super().__new__(cls, "".join(map(str, flat)))
        text.parts = flat
        return text

    @property
    def options(self) -> tuple[str, ...]:
        """The keywords of the options that it names, in order."""
        return tuple(dict.fromkeys(option.name for option in options_in(self.parts)))

    def __add__(self, other: str) -> "Text":
        return _concatenated(self, other) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Text":
        return _concatenated(other, self) if isinstance(other, str) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, self.parts


class Message(Text):
    """A warning or a refusal. It is a string, with what a program needs to act on it.

    Attributes
    ----------
    code
        Which kind of message this is. Codes are stable, and listed in docs/messages.md; the words may change.
    fixes
        The remedies that need no further knowledge from the user, each of which makes this message go.
    """

    code: str
    fixes: tuple[Fix, ...]

    def __new__(cls, code: str, template: str, /, *, fixes: Iterable[Fix] = (), **values: Any) -> Self:
        message = super().__new__(cls, phrase(template, **values))
        message.code, message.fixes = code, tuple(fixes)
        return message

    def with_fixes(self, *fixes: Fix) -> "Message":
        """The same message, with these fixes after its own."""
        return _as_message(self.code, self, (*self.fixes, *fixes))

    def within(self, context: str) -> "Message":
        """The same message after some words on where it arose, such as a file's name."""
        return _as_message(self.code, Text(context, self), self.fixes)

    def followed_by(self, sentence: str) -> "Message":
        """The same message with one more sentence, unless that is empty."""
        return _as_message(self.code, join([self, sentence]), self.fixes)

    def __reduce__(self) -> tuple[Any, ...]:
        return _as_message, (self.code, Text(*self.parts), self.fixes)


def phrase(template: str, /, **values: Any) -> Text:
    """Text from a template, as for a `Message`. It is for pieces of messages, and for notes and help."""
    parts: list[Part] = []
    for index, segment in enumerate(re.split(r"\[\[(.*?)\]\]", template, flags=re.DOTALL)):
        filled = tuple(_flattened(_filled(segment, values)))
        parts += [Advice(filled)] if index % 2 else filled
    return Text(*parts)


def join(pieces: Iterable[Part], separator: str = " ", last: str | None = None) -> Text:
    """The pieces that are not empty, with `last` in place of the final separator if it is given.

    >>> join(map(Option, ["fdr", "precision", "alpha"]), ", ", last=" or ")
    'fdr, precision or alpha'
    """
    kept = [piece for piece in pieces if piece != ""]
    parts: list[Part] = kept[:1]
    for position, piece in enumerate(kept[1:], 2):
        parts += [last if last and position == len(kept) else separator, piece]
    return Text(*parts)


def option_list(names: Iterable[str], conjunction: str = "and") -> Text:
    """These options, as in "a, b and c"."""
    return join(map(Option, names), ", ", last=f" {conjunction} ")


def options_in(parts: Iterable[Part]) -> Iterator[Option]:
    for part in parts:
        if isinstance(part, Option):
            yield part
        elif isinstance(part, Advice):
            yield from options_in(part.parts)


def _flattened(parts: Iterable[Part]) -> Iterator[Part]:
    for part in parts:
        if isinstance(part, Text):
            yield from part.parts
        elif part != "":
            yield part


def _filled(template: str, values: Mapping[str, Any]) -> Iterator[Part]:
    for literal, field, format_spec, conversion in _FORMATTER.parse(template):
        yield literal
        if field is None:
            continue
        if field not in values:
            yield _option_from(field)
        elif isinstance(values[field], Text | Option | Quoted):
            yield values[field]
        else:
            yield format(_FORMATTER.convert_field(values[field], conversion), format_spec or "")


def _option_from(field: str) -> Option:
    """From "name" or "name=value". A value that is no Python literal is a string."""
    name, _, written = field.partition("=")
    try:
        return Option(name, ast.literal_eval(written) if written else None)
    except (ValueError, SyntaxError):
        return Option(name, written)


def _concatenated(first: str, second: str) -> Text:
    """If either is a message, so is the result, with its code and fixes."""
    text = Text(first, second)
    message = next((piece for piece in (first, second) if isinstance(piece, Message)), None)
    return text if message is None else _as_message(message.code, text, message.fixes)


def _as_message(code: str, text: Text, fixes: Iterable[Fix]) -> Message:
    return Message(code, "{text}", text=text, fixes=fixes)
