"""The label, the help and the choices of an option's control, from the table of options."""

from degrecon_core.options.front_ends import FrontEnd, as_label
from degrecon_core.options.table import OPTIONS

ON_THE_PAGES = frozenset(name for name, spec in OPTIONS.items() if spec.label)
YES_OR_NO = {True: "yes", False: "no"}  # as such a choice is stored, and written in an address


def label_of(name: str) -> str:
    return OPTIONS[name].label or name


def help_of(name: str) -> str:
    return FrontEnd(as_label, ON_THE_PAGES).render(OPTIONS[name].help)


def titles_of(name: str) -> dict[str, str]:
    """The title of each choice, by its stored value. Empty if the option is not a choice."""
    return {YES_OR_NO.get(value, value): title for value, title in (OPTIONS[name].kind.choices or {}).items()}
