"""The one exception that degrecon raises on purpose, and the checks shared by its entry points."""

from numbers import Integral, Real


class InputError(ValueError):
    """A refusal. The message names the cause and the remedy, and is plain text."""


def require_share(name: str, value: object) -> float:
    """Return `value` as a float in [0, 1], or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}. Write 5 % as 0.05.")
    return float(value)


def require_count(name: str, value: object, minimum: int = 0) -> int:
    """Return `value` as an int of at least `minimum`, or refuse it."""
    if not isinstance(value, bool) and isinstance(value, Real):
        whole = isinstance(value, Integral) or float(value).is_integer()
        if whole and float(value) >= minimum:
            return int(value) if isinstance(value, Integral) else int(float(value))
    raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
