"""Run a sub-command, and turn its refusals into messages."""

import re
from itertools import pairwise

from degrecon_core.cli import compare, correct, counts, rates, sensitivity
from degrecon_core.cli.console import Console
from degrecon_core.cli.flags import Parser, UsageError, offered_options
from degrecon_core.cli.refusals import refusing_if_out_of_memory, write_json_refusal
from degrecon_core.cli.streams import use_utf8, write_stderr
from degrecon_core.errors import InputError
from degrecon_core.messages import Message
from degrecon_core.progress import reporting
from degrecon_core.version import __version__


def build_parser() -> Parser:
    parser = Parser(
        prog="degrecon",
        description="Correct a measured network's degree histogram for false and missed links. Each "
        "sub-command has its own help, as in: degrecon correct --help",
        epilog="With no sub-command, degrecon opens the dashboard and passes any flags to Streamlit, "
        "as in: degrecon --server.port 8600",
    )
    parser.add_argument("--version", action="version", version=f"degrecon {__version__}")
    subparsers = parser.add_subparsers(title="sub-commands", metavar="COMMAND", required=True)
    for command in (correct, compare, rates, counts, sensitivity):
        command.register(subparsers)
    return parser


def main(argv: list[str]) -> int:
    """Run the sub-command that `argv` starts with. Returns the exit status."""
    use_utf8()
    console = Console({})
    try:
        args, unknown = build_parser().parse_known_args(argv)
        if unknown:  # the sub-command's help is the one to point to
            args.parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        console = Console(offered_options(args), args.quiet, args.strict)
        with reporting(console.progress), refusing_if_out_of_memory():
            args.run(args, console)
    except UsageError as error:
        _refuse(error.message.followed_by(_about_negative_values(argv)), console, argv)
    except InputError as error:
        _refuse(error.message, console, argv)
    write_stderr("")  # what a library left in the buffer must not fail at exit, and change the status
    return console.status


def _refuse(refusal: Message, console: Console, argv: list[str]) -> None:
    console.refuse(refusal)
    write_json_refusal(refusal, console.front_end, argv)


def _about_negative_values(argv: list[str]) -> str:
    """argparse takes a word such as -1,99 or -1e-3 for a flag. Empty if there is none."""
    for flag, word in pairwise(argv):
        if flag.startswith("--") and re.match(r"-\.?\d", word) and not re.fullmatch(r"-\d*\.?\d+", word):
            return f"Attach a value that starts with a dash to its flag, as in {flag}={word}."
    return ""
