"""The flags that say how to read a file. They mirror the keywords of `read_network`."""

import argparse
import re
from dataclasses import fields
from functools import partial

from degrecon_core.errors import InputError
from degrecon_core.options.kinds import SEPARATORS
from degrecon_core.options.table import FORMATS, OPTIONS
from degrecon_core.readers.options import ReadOptions


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each field of `ReadOptions`."""
    group = parser.add_argument_group("reading the file", "Whatever is not set is guessed, and reported.")
    add = group.add_argument
    switch = partial(add, action="store_const")
    switch("--directed", const=True, help="links run from the first node to the second")
    switch("--undirected", dest="directed", const=False, help="links have no direction")
    add("--nodes", metavar="FILE", help="a list of all nodes, which restores those without links")
    add(
        "--node-label", dest="node_labels", action="append", metavar="LABEL", help="one node; can be repeated"
    )
    add("--n-nodes", type=_counts, metavar="N", help="the number of nodes measured; if bipartite, N1,N2")
    switch("--complete", const=True, help="the file has every node, even those without links")
    switch("--incomplete", dest="complete", const=False, help="nodes without links may be missing")
    add("--weight", metavar="COLUMN", help="the weight column, by name or number from 1, or none")
    add("--threshold", type=float, metavar="T", help="keep the links whose weight reaches T")
    add(
        "--keep",
        choices=OPTIONS["keep"].kind.choices,
        help="which weights are strong: high, low (p-values) or large in size",
    )
    add("--top", type=int, metavar="N", help="keep the N strongest links")
    add("--pairs", choices=OPTIONS["pairs"].kind.choices, help="which pairs could be linked")
    add("--checked", metavar="FILE", help="keep only the pairs that this file lists, and take its nodes")
    add("--format", choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--columns", type=_columns, metavar="A,B", help="the node columns, by name or number from 1")
    switch("--header", const=True, help="the first row names the columns")
    switch("--no-header", dest="header", const=False, help="the first row is data")
    add("--skip-lines", type=int, metavar="N", help="the number of lines above the table")
    add("--separator", metavar="NAME", help=f"{', '.join(SEPARATORS)}, or one character")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, a point or a comma")
    add("--comments", metavar="MARKS", help="the characters that start a comment line, or none")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--member", metavar="NAME", help="the file inside an archive")
    add("--variable", metavar="NAME", help="the variable of a .mat or .npz file")
    add(
        "--layer", metavar="NAME", help="one relation, wave or matrix of a stack; merged; or each, as repeats"
    )
    add(
        "--missing",
        metavar="CODES",
        help="the codes for a missing answer, such as 9,10 or NA, or none; if negative, --missing=-1,99",
    )
    add(
        "--unmeasured",
        choices=OPTIONS["unmeasured"].kind.choices,
        help="what becomes of a node whose links are all missing",
    )
    add("--max-bytes", type=int, metavar="N", help="the limit on the file's size, packed or unpacked")


def read_options(args: argparse.Namespace) -> ReadOptions:
    """The settings that the flags gave."""
    values = {field.name: getattr(args, field.name) for field in fields(ReadOptions)}
    if args.node_labels and args.nodes:
        raise InputError("Both --nodes and --node-label were given. Put all the labels in the file.")
    return ReadOptions(**values | {"nodes": args.node_labels or args.nodes})


def _columns(text: str) -> tuple[str, ...]:
    """Split at commas; a backslash protects a comma in a name."""
    parts = re.findall(r"((?:\\.|[^,])*),", text + ",", flags=re.DOTALL)
    return tuple(re.sub(r"\\([,\\])", r"\1", part) for part in parts)


def _counts(text: str) -> int | tuple[int, ...]:
    if not re.fullmatch(r"\d+(,\d+)?", text):
        raise argparse.ArgumentTypeError("give a whole number, or two with a comma if bipartite")
    return tuple(map(int, text.split(","))) if "," in text else int(text)
