"""Flags made from the table of options, and a parser whose complaints are messages like any other."""

import argparse
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

from degrecon_core.cli.streams import write_stdout
from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.options.front_ends import FrontEnd, as_flag
from degrecon_core.options.kinds import Kind
from degrecon_core.options.table import OPTIONS, Group, names_in

FlagGroup = argparse._ActionsContainer  # a parser, or a section of its help


class UsageError(Exception):
    """A command line that does not parse. argparse would reword an `InputError`, as any `ValueError`."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=_HelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise UsageError(
            Message(
                "invalid-command-line",
                "{problem}. See {command} --help.",
                problem=message[:1].upper() + message[1:],
                command=self.prog,
            )
        )

    def _print_message(self, message: str, file: Any = None) -> None:
        """The help or the version. argparse would hide a failure to write it."""
        write_stdout(message)


class _HelpFormatter(argparse.HelpFormatter):
    """Never splits a flag at a dash, and leaves text that has its own line breaks as it is."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        lines = text.splitlines() if "\n" in text else self._split_lines(text, width - len(indent))
        return "\n".join(indent + line for line in lines)


class _Value(argparse.Action):
    """Stores a flag's value, and adds its option to `typed`, since the value may equal the default."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        setattr(namespace, self.dest, values)
        namespace.typed = {*getattr(namespace, "typed", ()), self.dest}


class _Switches(argparse.Action):
    """Flags that take no value, and each give one option a value of their own."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        value_of = {flag: value for value, flag in OPTIONS[self.dest].switches.items()}
        setattr(namespace, self.dest, value_of[str(option_string)])

    def format_usage(self) -> str:
        return " | ".join(self.option_strings)


def add_command(subparsers: Any, name: str, run: Callable[..., None], **texts: str) -> Parser:
    """The parser of a sub-command, with the flags that they all have. It calls ``run(args, console)``."""
    parser: Parser = subparsers.add_parser(name, allow_abbrev=False, **texts)
    parser.set_defaults(run=run, parser=parser)
    add = parser.add_argument
    add("--quiet", action="store_true", help="Print only warnings and refusals on standard error.")
    text = "Exit with status 3 if there is a warning. The results are still written."
    add("--strict", action="store_true", help=text)
    return parser


def add_option(group: FlagGroup, name: str, note: str = "", **overrides: Any) -> None:
    """The flag of a row of the table. `note` ends its help, and `overrides` go to `add_argument`."""
    spec = OPTIONS[name]
    default = overrides.get("default", spec.default)
    sentences = [FrontEnd(as_flag, OPTIONS).render(spec.help), note]
    if default is not None and not spec.switches:
        sentences.append(f"Default: {default or 0}.")
    settings = {
        "dest": name,
        "default": default,
        "help": " ".join(filter(None, sentences)).replace("%", "%%"),
    }
    if spec.switches:
        group.add_argument(*spec.switches.values(), action=_Switches, nargs=0, **settings | overrides)
        return
    settings |= {"type": value_parser(name, spec.kind), "choices": spec.kind.choices, "metavar": spec.metavar}
    settings["action"] = _Value
    group.add_argument(spec.flag, **settings | overrides)


def add_options(group: FlagGroup, names: Iterable[str], notes: Mapping[str, str] | None = None) -> None:
    for name in names:
        add_option(group, name, (notes or {}).get(name, ""))


def options_of(function: Callable[..., object], *groups: Group) -> tuple[str, ...]:
    """The options of these groups that are parameters of `function`."""
    return tuple(name for name in names_in(*groups) if name in inspect.signature(function).parameters)


def value_parser(name: str, kind: Kind) -> Callable[[str], Any]:
    """Text that is no value of this kind goes to the kind's check, whose refusal says what is wanted."""

    def parse(text: str) -> Any:
        try:
            value = kind.parse(text)
            if kind.choices is None or value in kind.choices:
                return value
        except ValueError:
            pass
        try:
            return kind.check(name, text)
        except InputError as error:
            raise UsageError(error.message) from None

    return parse


def offered_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that the chosen sub-command has, with its defaults."""
    return {name: args.parser.get_default(name) for name in vars(args) if name in OPTIONS}


def settings_given(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were typed and that bear on the result, rather than on its output."""
    typed = getattr(args, "typed", ())
    return {
        name: value
        for name, value in vars(args).items()
        if name in (*OPTIONS, "node_labels", "repeats")
        and (name in typed or value != args.parser.get_default(name))
    }
