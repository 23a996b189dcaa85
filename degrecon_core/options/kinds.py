"""The kinds of value that options take. Each check returns the value in one canonical form, or refuses it."""

import math
import os
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

from degrecon_core.errors import InputError
from degrecon_core.messages import Fix, Option, Text, join

SEPARATORS = {"comma": ",", "tab": "\t", "semicolon": ";", "space": " ", "pipe": "|"}
MAX_CORRELATION = 0.99  # larger correlations are not told apart
ALL_NODES, NAMED_NODES = "all", "named"  # the values of `reference_nodes` that are no file
_MAX_COLUMN_DIGITS = 8  # a longer run of digits is a column's name, not its position


class Kind(NamedTuple):
    """A kind of value.

    Attributes
    ----------
    check
        Takes the option's keyword and a value that is not None.
    parse
        Turns the text that follows a flag into a value for `check`.
    choices
        If the values are few: each one, with its title on the page.
    """

    check: Callable[[str, Any], Any]
    parse: Callable[[str], Any] = str
    choices: Mapping[Any, str] | None = None


class RateRange(NamedTuple):
    """The lowest and the highest value that a rate may have. As text it is as a flag takes it."""

    low: float
    high: float

    @property
    def middle(self) -> float:
        return float(f"{(self.low + self.high) / 2:.15g}")  # so that 0.2 and 0.4 give 0.3 exactly

    def __str__(self) -> str:
        return f"{self.low}:{self.high}"

    def __repr__(self) -> str:
        return repr(tuple(self))


Rate = float | RateRange


@dataclass(frozen=True)
class NamedBytes:
    """A file held in memory, such as an upload."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, eq=False)
class InMemory:
    """A table or matrix that stands in for a file among the settings, which must be hashable."""

    data: Any = field(repr=False)


def invalid(name: str, wanted: str, value: object, hint: str = "") -> InputError:
    """The refusal of a value. `name` is its keyword or a description, and `wanted` follows "must be"."""
    is_numpy_scalar = getattr(value, "shape", None) == () and hasattr(value, "item")
    return InputError.of(
        "invalid-value",
        "{option} must be {wanted}, not {value}.{hint}",
        option=Option(name) if name.isidentifier() else name,
        wanted=wanted,
        value=reprlib.repr(value.item() if is_numpy_scalar else value),  # type: ignore[attr-defined]
        hint=hint and Text(" ", hint),
    )


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def require_share(name: str, value: Any) -> float:
    """Return `value` as a float from 0 to 1, or refuse it."""
    if isinstance(value, tuple | list) or (isinstance(value, str) and ":" in value):
        raise invalid(name, "one number from 0 to 1", value, "For a range of a rate, use correct.")
    if not (is_number(value) and 0 <= value <= 1):
        raise invalid(name, "a number from 0 to 1", value, "Write 5 % as 0.05.")
    return float(value)


def _rate(name: str, value: Any) -> Rate:
    """A share, or a range of shares. A range with equal ends is that one value."""
    is_sequence = isinstance(value, tuple | list) or getattr(value, "ndim", 0) == 1
    if is_number(value):
        return require_share(name, value)
    if not is_sequence or len(value) != 2 or not all(map(is_number, value)):
        hint = "A range is written (0.4, 0.6) in Python, and 0.4:0.6 after a flag. Write 5 % as 0.05."
        raise invalid(name, "a number from 0 to 1, or a range of two", value, hint)
    low, high = (require_share(name, end) for end in value)
    if low > high:
        raise InputError.of(
            "invalid-value",
            "The range of {rate} runs backwards, from {low} to {high}. Swap its ends.",
            rate=Option(name),
            low=low,
            high=high,
            fixes=[Fix("Swap its ends", {name: RateRange(high, low)})],
        )
    return low if low == high else RateRange(low, high)


def _parse_rate(text: str) -> Rate:
    low, colon, high = text.partition(":")
    return RateRange(float(low), float(high)) if colon else float(low)


def require_count(name: str, value: Any, minimum: int = 0) -> int:
    """Return `value` as an int of at least `minimum`, or refuse it."""
    if is_number(value) and (isinstance(value, Integral) or float(value).is_integer()) and value >= minimum:
        return int(value)
    raise invalid(name, f"a whole number of at least {minimum}", value)


def side_file(name: str, value: Any) -> str | NamedBytes:
    """A path, or the content of an open file, which could be read only once."""
    if isinstance(value, NamedBytes):
        return value
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if hasattr(value, "read"):
        content = value.read()
        label = os.path.basename(str(getattr(value, "name", name)))
        return NamedBytes(label, content.encode() if isinstance(content, str) else bytes(content))
    if isinstance(value, bytes):
        return NamedBytes(name, value)
    raise invalid(name, "a file", value)


def split_at_commas(text: str) -> tuple[str, ...]:
    r"""The items of a list such as ``a,b``. A backslash protects a comma within an item."""
    items = re.findall(r"((?:\\.|[^,])*),", text + ",", flags=re.DOTALL)
    return tuple(re.sub(r"\\([,\\])", r"\1", item) for item in items)


def whole_number(minimum: int) -> Kind:
    return Kind(partial(require_count, minimum=minimum), int)


def number(wanted: str, is_allowed: Callable[[float], bool], hint: str = "") -> Kind:
    """A real number. `wanted` says in words what `is_allowed` tests."""

    def check(name: str, value: Any) -> float:
        if not (is_number(value) and is_allowed(value)):
            raise invalid(name, wanted, value, hint)
        return float(value)

    return Kind(check, float)


def one_of(choices: Mapping[str, str]) -> Kind:
    """One of a few names. `choices` may still be filled after this call."""

    def check(name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise invalid(name, join(map(repr, choices), ", ", last=" or "), value)
        return value

    return Kind(check, choices=choices)


def yes_or_no(yes: str = "Yes", no: str = "No", *, or_digits: bool = False) -> Kind:
    """True or False, with these titles on the page. `or_digits` accepts 1 and 0 too."""

    def check(name: str, value: Any) -> bool:
        is_bool = type(value).__name__ == "bool"  # Python's or NumPy's
        if not (is_bool or (or_digits and is_number(value) and value in (0, 1))):
            raise invalid(name, "True, False or None", value)
        return bool(value)

    return Kind(check, choices={True: yes, False: no})


def _function(name: str, value: Any) -> Any:
    if not callable(value):
        raise invalid(name, "a function of the share done, such as print", value)
    return value


def _separator(name: str, value: Any) -> str:
    """A separator by its name, if it has one."""
    text = str(value).replace("\\t", "\t")
    text = {character: known for known, character in SEPARATORS.items()}.get(text, text)
    if text not in SEPARATORS and (len(text) != 1 or text in '"\r\n\0' or not text.isascii()):
        raise invalid(name, f"{', '.join(SEPARATORS)} or one ASCII character", value)
    return text


def _missing_codes(name: str, value: Any) -> tuple[str, ...]:
    """From one code, several, or text that lists them."""
    if isinstance(value, str):
        value = re.split(r"[,;\s]+", value.replace("−", "-"))
    codes = value if isinstance(value, Iterable) else ["none" if value is False else value]
    texts = (f"{code:.15g}" if isinstance(code, float) else str(code).strip() for code in codes)
    return tuple(filter(None, texts)) or ("none",)


def _column(name: str, value: Any) -> str | int:
    """A column's name, or its position from 1."""
    if isinstance(value, str):
        is_digits = value.isascii() and value.isdigit() and len(value.lstrip("0")) <= _MAX_COLUMN_DIGITS
        return int(value) if is_digits and value.strip("0") else value
    try:
        return require_count(name, value, 1)
    except InputError:
        raise invalid(name, "a column's name, or its number counted from 1", value) from None


def _columns(name: str, value: Any) -> tuple[str | int, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    columns = tuple(_column(name, column) for column in (value if several else [value]))
    if len(columns) not in (1, 2):
        raise invalid(name, "two columns, by name or by number", value)
    return columns


def _weight_column(name: str, value: Any) -> str | int:
    """False means that the weights are ignored."""
    return False if value is False or (isinstance(value, str) and value == "none") else _column(name, value)


def _node_count(name: str, value: Any) -> int | tuple[int, ...]:
    """One count, or one for each side of a bipartite network."""
    if isinstance(value, tuple | list) and len(value) == 2:
        return tuple(require_count(name, count, 1) for count in value)
    return require_count(name, value, 1)


def _parse_node_count(text: str) -> int | tuple[int, ...]:
    return tuple(map(int, text.split(","))) if "," in text else int(text)


def _node_list(name: str, value: Any) -> str | NamedBytes | tuple[str, ...]:
    if isinstance(value, NamedBytes | str | bytes | os.PathLike) or hasattr(value, "read"):
        return side_file(name, value)
    if isinstance(value, Iterable) and (labels := tuple(map(str, value))):
        return labels
    raise invalid(name, "a file or a list of labels", value)


def _checked_nodes(name: str, value: Any) -> str | NamedBytes | tuple[str, ...]:
    try:
        return _node_list(name, value)
    except InputError:
        raise invalid(name, f"{ALL_NODES!r}, {NAMED_NODES!r}, a file or a list of labels", value) from None


def _pair_list(name: str, value: Any) -> str | NamedBytes | InMemory:
    return value if isinstance(value, InMemory) else side_file(name, value)


def _names(name: str, value: Any) -> tuple[str, ...] | None:
    """From one name, several, or text that lists them with commas. None if there are none."""
    if isinstance(value, str):
        return tuple(filter(None, map(str.strip, split_at_commas(value)))) or None
    return tuple(map(str, value if isinstance(value, Iterable) else [value])) or None


def _sample_numbers(name: str, value: Any) -> tuple[int, ...] | None:
    numbers = _names(name, value) or ()
    if not all(text.isdecimal() for text in numbers):
        raise invalid(name, "the numbers of the runs' first samples, such as 201,401", value)
    return tuple(map(int, numbers)) or None


SHARE = Kind(require_share, float)
RATE = Kind(_rate, _parse_rate)  # where a share of errors may be a range
SPREAD = number("a number from 0 to below 1", lambda value: 0 <= value < 1, "0 is the same at every node.")
FINITE = number("a finite number", math.isfinite)
CUTOFF = number("a number from 0 up", lambda value: value >= 0, "Leave it out to have one chosen.")
LEVEL = number("a number between 0 and 1", lambda value: 0 < value < 1, "Write 90 % as 0.9.")
P_VALUE = number("a p-value between 0 and 1, such as 0.05", lambda value: 0 < value < 1)
CORRELATION = number(
    f"above 0 and at most {MAX_CORRELATION}, such as 0.3",
    lambda value: 0 < value <= MAX_CORRELATION,
)
TEXT = Kind(lambda name, value: str(value))
ANYTHING = Kind(lambda name, value: value)  # data, or an argument that its own function checks
FUNCTION = Kind(_function)
SEPARATOR = Kind(_separator)
MISSING_CODES = Kind(_missing_codes)
COLUMNS = Kind(_columns, split_at_commas)
WEIGHT_COLUMN = Kind(_weight_column)
NODE_COUNT = Kind(_node_count, _parse_node_count)
NODE_LIST = Kind(_node_list)
CHECKED_NODES = Kind(_checked_nodes)
PAIR_LIST = Kind(_pair_list)
NAMES = Kind(_names)
SAMPLE_NUMBERS = Kind(_sample_numbers)
