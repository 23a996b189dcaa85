"""One row for each option. Checks, flags, labels and what does not apply are all read from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from degrecon_core.messages import phrase
from degrecon_core.options import kinds
from degrecon_core.options.kinds import Kind, one_of, whole_number, yes_or_no
from degrecon_core.options.situations import (
    DEGREE_FILE,
    DEGREES,
    GRAPH,
    GRAPH_REFERENCE,
    MIN_CORRELATION,
    NETWORK,
    NO_REFERENCE,
    NO_STATED_RATES,
    NOT_CORRELATIONS,
    OBJECT,
    ONLY_CHECKED,
    PAIR_STATISTICS,
    REFERENCE,
    RESULTS,
    SERIES,
    TESTS,
    UNDIRECTED,
    Situation,
)

# The choices of `format` and `method`, with their titles. Each is filled by its registry's `register`.
FORMATS: dict[str, str] = {}
METHODS: dict[str, str] = {}


class Group(Enum):
    """What an option is about."""

    INPUT = auto()  # what the files hold
    FALSE_LINKS = auto()  # the ways to state how many links are false
    MISSED_LINKS = auto()  # and how many were missed
    RATE_DETAILS = auto()  # spreads and standard errors
    EVIDENCE = auto()  # what else is known: a reference, or the population
    STATISTICS = auto()  # how a file of p-values, z-scores or correlations came about
    CORRELATING = auto()  # how series are correlated, and what a link then is
    METHOD = auto()
    READING = auto()
    COMPARING = auto()  # how the two sides of a comparison are related
    OTHER = auto()


@dataclass(frozen=True, eq=False)
class OptionSpec:
    """One option.

    Attributes
    ----------
    name
        Its keyword in Python.
    label
        Its control on the page; None if no page has one.
    help
        Serves the flag and the control alike.
    metavar
        What follows its flag in the command's help.
    switches
        If its flags take no value: the flag for each value. Otherwise its flag is its name, with dashes.
    default
        The value that means "not given".
    refused, ignored
        Where it does not apply: the situations in which giving it is refused, and those that give a warning.
    """

    name: str
    group: Group
    kind: Kind
    label: str | None
    help: str
    metavar: str | None = None
    switches: Mapping[Any, str] = field(default_factory=dict, kw_only=True)
    default: Any = field(default=None, kw_only=True)
    refused: tuple[Situation, ...] = field(default=(), kw_only=True)
    ignored: tuple[Situation, ...] = field(default=(), kw_only=True)

    @property
    def flag(self) -> str:
        """The flag that takes its value, or the first of its switches."""
        return next(iter(self.switches.values()), "--" + self.name.replace("_", "-"))


def _rate(name: str, group: Group, label: str, help: str) -> OptionSpec:
    return OptionSpec(name, group, kinds.SHARE, label, help, "SHARE", refused=(TESTS, REFERENCE))


def _rate_details(rate: str, letter: str) -> tuple[OptionSpec, OptionSpec]:
    spread = (
        f"How much {letter} differs from node to node, from 0 (the same everywhere) to below 1. It is the "
        "correlation between two errors at one node."
    )
    error = f"The standard error of an estimated {letter}. It widens the bands."
    shared: dict[str, Any] = {"group": Group.RATE_DETAILS, "default": 0.0, "refused": (TESTS, REFERENCE)}
    return (
        OptionSpec(
            f"{rate}_spread",
            kind=kinds.SPREAD,
            label=f"Spread of {letter}",
            help=spread,
            metavar="S",
            **shared,
        ),
        OptionSpec(
            f"{rate}_se",
            kind=kinds.SHARE,
            label=f"Std. error of {letter}",
            help=error,
            metavar="SE",
            **shared,
        ),
    )


def _reading(
    name: str,
    kind: Kind,
    label: str | None,
    help: str,
    metavar: str | None = None,
    *,
    refused: tuple[Situation, ...] = (),
    **more: Any,
) -> OptionSpec:
    """A keyword of `read_network`. None applies to degrees in memory, or to results that are compared."""
    return OptionSpec(
        name, Group.READING, kind, label, help, metavar, refused=(DEGREES, RESULTS, *refused), **more
    )


def _of_files(name: str, kind: Kind, label: str, help: str, metavar: str, **more: Any) -> OptionSpec:
    """A keyword of `read_network` that only a file has a use for."""
    return _reading(name, kind, label, help, metavar, ignored=(OBJECT,), **more)


_OF_SERIES = (NETWORK, PAIR_STATISTICS, RESULTS)
_OF_CORRELATIONS = (NETWORK, NOT_CORRELATIONS, RESULTS)
_OF_LINKS = (DEGREE_FILE, PAIR_STATISTICS, SERIES)

_SPECS = (
    OptionSpec(
        "p_values",
        Group.INPUT,
        kinds.ANYTHING,
        "P-values or series",
        "The unadjusted, two-sided p-value of every tested pair: a matrix, or a table with a pair a row.",
        "FILE",
    ),
    OptionSpec(
        "series",
        Group.INPUT,
        kinds.ANYTHING,
        "P-values or series",
        "A table with a row for each sample and a column for each node: times, answers or counts.",
        "FILE",
    ),
    OptionSpec(
        "read_degrees",
        Group.INPUT,
        yes_or_no(),
        None,
        "The file is a degree histogram or a degree sequence, not a network.",
        switches={True: "--degrees"},
        default=False,
        refused=(TESTS,),
    ),
    _rate(
        "alpha",
        Group.FALSE_LINKS,
        "α, false-link rate",
        "The chance that a pair with no link is reported as linked. It is not a false discovery rate: large "
        "sparse networks have tiny values, such as 1e-6.",
    ),
    _rate(
        "fdr",
        Group.FALSE_LINKS,
        "Share of links that are false",
        "The false discovery rate: the share of detected links that are false.",
    ),
    _rate("precision", Group.FALSE_LINKS, "Precision", "The share of detected links that are true."),
    _rate(
        "specificity",
        Group.FALSE_LINKS,
        "Specificity",
        "The share of pairs with no link that are reported as such: 1 − α.",
    ),
    _rate(
        "beta",
        Group.MISSED_LINKS,
        "β, missed-link rate",
        "The chance that a true link is missed: 1 − recall.",
    ),
    _rate(
        "recall",
        Group.MISSED_LINKS,
        "Share of true links caught",
        "The recall: the share of true links that are detected, 1 − β.",
    ),
    _rate("sensitivity", Group.MISSED_LINKS, "Share of true links caught", "Another name for the recall."),
    *_rate_details("alpha", "α"),
    *_rate_details("beta", "β"),
    OptionSpec(
        "guess",
        Group.EVIDENCE,
        yes_or_no(),
        None,
        "The rates are only a guess: each single value stands for a range, from half to twice its odds.",
        switches={True: "--guess"},
        default=False,
        refused=(TESTS, REFERENCE),
    ),
    OptionSpec(
        "reference",
        Group.EVIDENCE,
        kinds.ANYTHING,
        "Your reference",
        "The truth for some pairs: rows of two nodes and 1 (a link) or 0 (none), or a trusted network, in "
        "which every pair among its nodes was checked.",
        "FILE",
        refused=(TESTS,),
    ),
    OptionSpec(
        "reference_kind",
        Group.EVIDENCE,
        one_of({"pairs": "Checked pairs", "network": "Trusted network"}),
        "The reference is",
        "Checked pairs or a trusted network. By default, a file that marks any pair 0 is checked pairs.",
        refused=(NO_REFERENCE,),
        ignored=(GRAPH_REFERENCE,),
    ),
    OptionSpec(
        "reference_nodes",
        Group.EVIDENCE,
        kinds.CHECKED_NODES,
        "Nodes checked",
        "Which nodes a trusted network checked, since a list of links omits those that have none: all, "
        "named (only those that it names, the default), or a file that lists them.",
        "FILE",
        refused=(NO_REFERENCE,),
    ),
    OptionSpec(
        "only_checked",
        Group.EVIDENCE,
        yes_or_no("Only those checked", "All", or_digits=True),
        "Pairs that count",
        "Whether only the reference's checked pairs count, or all pairs. By default only the checked ones "
        "count if they run from a few nodes to many, as a gold standard's do.",
        switches={True: "--only-checked", False: "--all-pairs"},
        refused=(NO_REFERENCE,),
    ),
    OptionSpec(
        "population",
        Group.EVIDENCE,
        whole_number(2),
        "Sampled from how many nodes",
        phrase(
            "Number of nodes in the whole network, if you measured only the links among a random sample of "
            "them, as in a survey with non-response. The size of the sample is {n_nodes}."
        ),
        "N",
        refused=(TESTS,),
    ),
    OptionSpec(
        "rates_source",
        Group.OTHER,
        kinds.TEXT,
        None,
        "A sentence on where the rates came from, for the report.",
        "TEXT",
        refused=(TESTS,),
    ),
    OptionSpec(
        "statistic",
        Group.STATISTICS,
        one_of(
            {
                "p": "P-values",
                "z": "Z-scores",
                "r": "Correlations",
                "covariance": "Covariances",
                "fisher-z": "Fisher z",
                "1-p": "1 − p",
            }
        ),
        "Your file holds",
        "What the value of each pair is: a p-value (the default), a z-score, a correlation, a covariance, "
        "Fisher's z of a correlation, or 1 − p.",
        refused=(NETWORK,),
    ),
    OptionSpec(
        "n_samples",
        Group.STATISTICS,
        whole_number(1),
        "Samples",
        "Number of samples from which the correlations were computed.",
        "N",
        refused=(NETWORK, SERIES, NOT_CORRELATIONS),
    ),
    OptionSpec(
        "listed_below",
        Group.STATISTICS,
        kinds.P_VALUE,
        "List was cut at p",
        phrase(
            "If the file lists only the pairs with a p-value below some level, that level. Set {n_nodes} too."
        ),
        "P",
        refused=(NETWORK, SERIES, MIN_CORRELATION),
    ),
    OptionSpec(
        "correlation",
        Group.CORRELATING,
        one_of({"partial": "Partial", "plain": "Plain"}),
        "Correlation",
        "Partial correlation finds direct links. Plain correlation counts indirect links too.",
        refused=_OF_CORRELATIONS,
    ),
    OptionSpec(
        "min_correlation",
        Group.CORRELATING,
        kinds.CORRELATION,
        "Minimum correlation",
        "A link is a pair whose true correlation, of either sign, is larger than this. Use it for real data, "
        "in which hardly any correlation is exactly 0.",
        "R",
        refused=_OF_CORRELATIONS,
    ),
    OptionSpec(
        "nodes_in",
        Group.CORRELATING,
        one_of({"columns": "Columns", "rows": "Rows"}),
        "Nodes are in",
        "Whether each column or each row of the series is a node. Genes and taxa are often in rows.",
        refused=_OF_SERIES,
    ),
    OptionSpec(
        "transform",
        Group.CORRELATING,
        one_of({"rank": "Ranks", "clr": "Log-ratios"}),
        "Values",
        "Correlate ranks, which suit skewed values; or centred log-ratios, which suit counts of parts of a "
        "whole, such as taxa.",
        refused=_OF_SERIES,
    ),
    OptionSpec(
        "leave_out",
        Group.CORRELATING,
        kinds.NAMES,
        "Leave out",
        "The names of the series' columns or rows that are not nodes, such as an id or an age.",
        "A,B",
        refused=_OF_SERIES,
    ),
    OptionSpec(
        "run_starts",
        Group.CORRELATING,
        kinds.SAMPLE_NUMBERS,
        "Runs start at",
        "If runs were joined end to end, the first sample of each, such as 201,401.",
        "I,J",
        refused=_OF_SERIES,
    ),
    OptionSpec(
        "method",
        Group.METHOD,
        one_of(METHODS),
        "Method",
        "Bayes needs no tuning and gives bands. The paper's TSVD and NNLS need a cut-off and give none.",
        default="bayes",
    ),
    OptionSpec(
        "cutoff",
        Group.METHOD,
        kinds.CUTOFF,
        "Cut-off",
        "TSVD and NNLS keep only the singular values of the error matrix above the cut-off. Lower keeps "
        "more detail and more noise; higher is smoother and more biased.",
        "C",
    ),
    OptionSpec(
        "mode",
        Group.METHOD,
        one_of({"out": "Out-degree", "in": "In-degree"}),
        "Degree",
        "Count each node's outgoing or incoming links. In a bipartite network: the first side's or the "
        "second's.",
        default="out",
        ignored=(UNDIRECTED,),
    ),
    OptionSpec(
        "partners",
        Group.METHOD,
        whole_number(1),
        "Possible neighbours per node",
        "How many nodes each node could link to. By default all the others, or all on the other side.",
        "N",
    ),
    OptionSpec(
        "errors",
        Group.METHOD,
        one_of({"auto": "As the network shows", "independent": "Independent", "structured": "Structured"}),
        "Errors are",
        "Independent errors are the paper's model. Real ones are usually structured: false links fall on "
        "plausible pairs, and a more cautious correction is then safer: for repeats, a vote. By default "
        "this is tested.",
        default="auto",
        ignored=(NO_STATED_RATES,),
    ),
    _reading(
        "directed",
        yes_or_no(),
        "Directed",
        "Whether links run from the first node to the second. A list that does not say is undirected.",
        switches={True: "--directed", False: "--undirected"},
        refused=(SERIES,),
    ),
    _reading(
        "nodes",
        kinds.NODE_LIST,
        "Node list",
        "A list of all nodes, which restores those without links. For series: the only nodes to use.",
        "FILE",
        refused=(DEGREE_FILE,),
        ignored=(ONLY_CHECKED,),
    ),
    _reading(
        "n_nodes",
        kinds.NODE_COUNT,
        "Nodes measured",
        "Number of nodes whose links were measured, including those that showed none; for a bipartite "
        "network, that of each side. If it is not known, it is estimated. If the nodes are a sample of a "
        "larger network, this is the size of the sample.",
        "N",
        refused=(SERIES,),
        ignored=(ONLY_CHECKED,),
    ),
    OptionSpec(
        "complete",
        Group.READING,
        yes_or_no(),
        "Complete",
        "Whether the file has every node, even those without links.",
        switches={True: "--complete", False: "--incomplete"},
        refused=(RESULTS, *_OF_LINKS),
        ignored=(ONLY_CHECKED,),
    ),
    _reading(
        "weight",
        kinds.WEIGHT_COLUMN,
        "Weight",
        "The column of weights or values, by name or by number from 1; or none, to ignore the weights.",
        "COLUMN",
        refused=(DEGREE_FILE, SERIES),
    ),
    _reading(
        "threshold",
        kinds.FINITE,
        "Threshold",
        "Keep the links whose weight reaches this. For p-values and series it is the p-value at which the "
        "detected links, α and β are reported; the Bayes correction does not depend on it.",
        "T",
        refused=(DEGREE_FILE, MIN_CORRELATION),
    ),
    _reading(
        "keep",
        one_of(
            {"above": "High weights", "below": "Low weights (p-values)", "absolute": "Large, either sign"}
        ),
        "Keep",
        "Which weights are strong: high, low (p-values), or large of either sign (correlations).",
        refused=_OF_LINKS,
    ),
    _reading(
        "top", whole_number(1), "Top links", "Keep this many of the strongest links.", "N", refused=_OF_LINKS
    ),
    _reading(
        "pairs",
        one_of(
            {
                "all": "Any two nodes",
                "bipartite": "Across two sides",
                "regulators": "First column to any node",
            }
        ),
        "Pairs that could be linked",
        "Which pairs could be linked: any two nodes, one from each side, or a regulator and any node.",
        refused=(DEGREE_FILE, SERIES),
    ),
    _reading(
        "checked",
        kinds.PAIR_LIST,
        "Checked pairs",
        "Only links among the pairs in this file count, and it says which nodes there are.",
        "FILE",
        refused=_OF_LINKS,
    ),
    _reading(
        "format",
        one_of(FORMATS),
        "Format",
        "The file's format, if it is not recognised.",
        "NAME",
        refused=(SERIES,),
        ignored=(GRAPH,),
    ),
    _reading(
        "columns",
        kinds.COLUMNS,
        "Source and target columns",
        "The two columns of nodes, by name or by number from 1.",
        "A,B",
        refused=(SERIES,),
        ignored=(GRAPH,),
    ),
    _reading(
        "header",
        yes_or_no(),
        "Header",
        "Whether the first row names the columns.",
        switches={True: "--header", False: "--no-header"},
        ignored=(GRAPH,),
    ),
    _of_files("skip_lines", whole_number(0), "Skip lines", "Number of lines above the table.", "N"),
    _of_files(
        "separator",
        kinds.SEPARATOR,
        "Separator",
        f"What separates the cells: {', '.join(kinds.SEPARATORS)}, or any one character.",
        "NAME",
    ),
    _of_files(
        "decimal",
        one_of({".": "Point", ",": "Comma"}),
        "Decimal mark",
        "The decimal mark: a point or a comma.",
        "MARK",
    ),
    _of_files(
        "comments",
        kinds.TEXT,
        "Comments start with",
        "The characters that start a comment line, or none.",
        "MARKS",
    ),
    _of_files("encoding", kinds.TEXT, "Encoding", "The text encoding, such as cp1251.", "NAME"),
    _of_files("sheet", kinds.TEXT, "Sheet", "The sheet of a workbook.", "NAME"),
    _of_files("member", kinds.TEXT, "File in the archive", "The file inside an archive.", "NAME"),
    _of_files(
        "variable",
        kinds.TEXT,
        "Variable",
        "The variable of a .mat or .npz file.",
        "NAME",
        refused=(DEGREE_FILE,),
    ),
    _reading(
        "layer",
        kinds.TEXT,
        "Layer",
        "One relation, wave or matrix of a stack, by name; merged, for all as one network; or each, for all "
        "as repeated measurements.",
        "NAME",
        refused=(DEGREE_FILE,),
        ignored=(GRAPH, SERIES),
    ),
    _reading(
        "missing",
        kinds.MISSING_CODES,
        "Missing codes",
        "The codes for a missing value, such as 9,10 or -99 or NA; or none.",
        "CODES",
        refused=(DEGREE_FILE,),
        ignored=(GRAPH,),
    ),
    _reading(
        "unmeasured",
        one_of({"keep": "Keep, with no degree", "drop": "Drop, with their links", "zero": "Give degree 0"}),
        "Unmeasured nodes",
        "What becomes of a node whose own links are all missing. If it is kept, links to it still count for "
        "the others.",
        refused=(DEGREE_FILE,),
    ),
    _reading("max_bytes", whole_number(1), None, "The limit on a file's size, packed or unpacked.", "N"),
    OptionSpec(
        "paired",
        Group.COMPARING,
        yes_or_no(),
        "Paired",
        "Both sides have the same subjects in the same order, as before and after a treatment.",
        switches={True: "--paired"},
        default=False,
    ),
    OptionSpec(
        "names",
        Group.COMPARING,
        kinds.NAMES,
        "Names",
        "What to call the two sides, such as before,after.",
        "A,B",
    ),
    OptionSpec(
        "level", Group.OTHER, kinds.LEVEL, None, "The coverage of the intervals.", "SHARE", default=0.9
    ),
    OptionSpec(
        "progress", Group.OTHER, kinds.FUNCTION, None, "Called now and then with the share done, 0 to 1."
    ),
)

OPTIONS = {spec.name: spec for spec in _SPECS}


def names_in(*groups: Group) -> tuple[str, ...]:
    """The keywords of these groups, in the table's order."""
    return tuple(name for name, spec in OPTIONS.items() if spec.group in groups)
