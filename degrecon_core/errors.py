"""The one exception that degrecon raises on purpose."""

from collections.abc import Iterable
from typing import Any, Self

from degrecon_core.messages import Fix, Message


class InputError(ValueError):
    """A refusal. Its text names the cause and the remedy.

    Attributes
    ----------
    code
        Which kind of refusal this is. Codes are stable, and listed in docs/messages.md; the words may change.
    fixes
        Remedies that a program can apply, each with a `title` and the keywords that it `changes`.

    Examples
    --------
    >>> from degrecon_core import correct
    >>> try:
    ...     correct([(1, 2), (2, 3)], fdr=0.1, recall=0.9, n_samples=50)
    ... except InputError as error:
    ...     print(error.code, error.fixes[0].changes)
    option-not-applicable {'n_samples': None}
    """

    @classmethod
    def of(cls, code: str, template: str, /, *, fixes: Iterable[Fix] = (), **values: Any) -> Self:
        """The refusal with the `Message` of these arguments."""
        return cls(Message(code, template, fixes=fixes, **values))

    @property
    def message(self) -> Message:
        if self.args and isinstance(self.args[0], Message):
            return self.args[0]
        return Message("unspecified", "{text}", text=str(self))

    @property
    def code(self) -> str:
        return self.message.code

    @property
    def fixes(self) -> tuple[Fix, ...]:
        return self.message.fixes
