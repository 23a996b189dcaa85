"""Show warnings, refusals and notes, with options named by their controls and fixes as buttons."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from degrecon_core import InputError
from degrecon_core.messages import Fix, Option
from degrecon_core.options.front_ends import FrontEnd, as_label
from degrecon_core.options.table import OPTIONS
from pages.widgets.text import inert


@dataclass(frozen=True)
class Form:
    """The controls that one view has for options.

    Attributes
    ----------
    offered
        The keywords of those options.
    labels
        For an option that has another label here than in the table: that of each of its controls.
    apply
        A callback that sets the controls to the changes of a `Fix`. Without it, there are no buttons.
    key
        Tells the buttons of two forms on one page apart.
    """

    offered: Collection[str]
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    apply: Callable[[Mapping[str, Any]], None] | None = None
    key: str = ""

    @property
    def front_end(self) -> FrontEnd:
        return FrontEnd(self._name, self.offered)

    def _name(self, option: Option) -> str:
        if option.name not in self.labels:
            return as_label(option)
        in_table, here = str(OPTIONS[option.name].label), "” and “".join(self.labels[option.name])
        return as_label(option).replace(in_table, here, 1)


_SIMULATION = Form(("alpha", "beta", "cutoff"))  # Explore, the lessons and the experiments
_form = ContextVar("form", default=_SIMULATION)


@contextmanager
def in_terms_of(form: Form) -> Iterator[None]:
    """Within this block, messages name this form's controls, and their buttons change them."""
    token = _form.set(form)
    try:
        yield
    finally:
        _form.reset(token)


def worded(text: str) -> str:
    """Plain text, with options named by their controls, and without advice that cannot be followed here."""
    return _form.get().front_end.render(text)


def prose(*texts: str) -> str:
    """Markdown for one paragraph of the core's messages or notes, which may hold users' text."""
    return inert(" ".join(map(worded, texts)))


def refusal(reason: InputError | str, key: str = "page") -> None:
    """Show why something could not be done. `key` tells two places with the same message apart."""
    message = reason.message if isinstance(reason, InputError) else reason
    st.error(prose(message), icon=":material/error:")
    _fix_row(message, key)


def unavailable(error: InputError) -> None:
    """Show why one panel has nothing to show, although the result stands."""
    st.info(prose(error.message), icon=":material/info:")
    _fix_row(error.message, "panel")


def caution(warning: str, key: str = "page") -> None:
    """Show why a result is doubtful. `key` is as for `refusal`."""
    st.warning(prose(warning), icon=":material/warning:")
    _fix_row(warning, key)


def warnings_block(warnings: Sequence[str], more_buttons: Callable[[], None] = lambda: None) -> None:
    """Show the first warning, which is the gravest, and fold the others away. Each has its own fixes."""
    if warnings:
        st.warning(prose(warnings[0]), icon=":material/warning:")
    with st.container(horizontal=True, gap="xsmall"):
        fix_buttons(warnings[:1], "result")
        more_buttons()
        if others := warnings[1:]:
            with st.popover(f"{len(others)} more {'warnings' if others[1:] else 'warning'}", type="tertiary"):
                for at, warning in enumerate(others):
                    st.markdown(prose(warning))
                    _fix_row(warning, f"result-{at}")


def fix_buttons(messages: Iterable[str], key: str, prefix: str = "") -> None:
    """Draw a button for each of these messages' fixes that the form can apply. `prefix` starts its title."""
    form = _form.get()

    def apply(fix: Fix) -> None:
        assert form.apply
        form.apply(fix.changes)
        st.rerun()  # the whole page, where a button in a live part would rerun only that

    for title, fix in {fix.title: fix for message in messages for fix in _fixes(message)}.items():
        name = f"fix-{form.key}-{key}-{hash((title, *fix.changes))}"
        st.button(
            inert(prefix + title), name, on_click=apply, args=(fix,), icon=":material/build:", wrap=True
        )


def _fixes(message: str) -> list[Fix]:
    form = _form.get()
    return form.front_end.fixes(message) if form.apply else []


def _fix_row(message: str, key: str) -> None:
    if _fixes(message):
        with st.container(horizontal=True, gap="xsmall"):
            fix_buttons([message], f"{key}-{hash(message)}")
