"""Hold the options of a call against the table: their values, and whether they apply."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Message, option_list
from degrecon_core.options.situations import Situation
from degrecon_core.options.table import OPTIONS

Record = TypeVar("Record")


def checked(name: str, value: Any) -> Any:
    """An option's value in its canonical form. None passes where it is the default."""
    spec = OPTIONS[name]
    return None if value is None and spec.default is None else spec.kind.check(name, value)


def check_fields(record: Any) -> None:
    """Check, in place, those fields of a frozen dataclass that are options, unless at their default."""
    for field in fields(record):
        value = getattr(record, field.name)
        if field.name in OPTIONS and value is not field.default:
            object.__setattr__(record, field.name, OPTIONS[field.name].kind.check(field.name, value))


def from_keywords(record: type[Record], keywords: Mapping[str, Any]) -> Record:
    """A dataclass of options, from those of `keywords` that are its fields."""
    names = {field.name for field in fields(record)}  # type: ignore[arg-type]
    return record(**{name: value for name, value in keywords.items() if name in names})


def given_among(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options among `values` that are not at their default."""
    return {
        name: value
        for name, value in values.items()
        if name in OPTIONS and value is not None and not _is_default(name, value)
    }


def not_applicable(situation: Situation) -> tuple[str, ...]:
    """The keywords that are refused or ignored in this situation."""
    return tuple(name for name, spec in OPTIONS.items() if situation in (*spec.refused, *spec.ignored))


def refuse_inapplicable(values: Mapping[str, Any], *situations: Situation) -> None:
    """Refuse the options that were given, and that the table refuses in one of these situations."""
    for situation in situations:
        if names := [name for name in given_among(values) if situation in OPTIONS[name].refused]:
            message = _leave_out("option-not-applicable", "cannot be used", names, situation)
            raise InputError(message)


def warn_of_ignored(values: Mapping[str, Any], *situations: Situation) -> tuple[Message, ...]:
    """A warning for each of these situations in which the table ignores an option that was given."""
    ignored = {
        situation: [name for name in given_among(values) if situation in OPTIONS[name].ignored]
        for situation in situations
    }
    return tuple(
        _leave_out("option-ignored", "had no effect", names, situation)
        for situation, names in ignored.items()
        if names
    )


def leaving_out(*names: str) -> Fix:
    """The fix that takes these options back."""
    title = "Leave that setting out" if len(names) == 1 else "Leave those settings out"
    return Fix(title, {name: OPTIONS[name].default for name in names})


def _is_default(name: str, value: Any) -> bool:
    default = OPTIONS[name].default
    return default is not None and value == default


def _leave_out(code: str, verb: str, names: list[str], situation: Situation) -> Message:
    return Message(
        code,
        "{options} {verb} {clause}. Leave {them} out.",
        options=option_list(names),
        verb=verb,
        clause=situation.clause,
        them="it" if len(names) == 1 else "them",
        fixes=[leaving_out(*names)],
    ).followed_by(situation.alternative)
