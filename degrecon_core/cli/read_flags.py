"""The flags that say how to read a file."""

import argparse

from degrecon_core.cli.flags import add_options
from degrecon_core.errors import InputError
from degrecon_core.options.checking import from_keywords
from degrecon_core.options.table import FORMATS, Group, names_in
from degrecon_core.readers.options import ReadOptions


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file", "Whatever is not set is guessed, and reported.")
    notes = {
        "n_nodes": "Write two numbers as N1,N2.",
        "format": f"One of: {', '.join(FORMATS)}.",
        "missing": "If the first is negative, attach the codes, as in --missing=-1,99.",
    }
    add_options(group, names_in(Group.READING), notes)
    text = "The label of one node. Repeat it for every node, in place of --nodes."
    group.add_argument("--node-label", dest="node_labels", action="append", metavar="LABEL", help=text)


def read_options(args: argparse.Namespace) -> ReadOptions:
    """The settings that the flags gave."""
    if args.node_labels and args.nodes:
        raise InputError.of(
            "options-conflict", "Both {nodes} and --node-label were given. Put all the labels in the file."
        )
    return from_keywords(ReadOptions, vars(args) | {"nodes": args.node_labels or args.nodes})
