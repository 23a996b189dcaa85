"""The result of a comparison, its tables, and its finding in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, Self

import numpy as np
import pandas as pd

from degrecon_core.analysis.request import LETTERS, Design, Request
from degrecon_core.arrays import Floats, Ints
from degrecon_core.comparing.contrast import LEVEL, Contrast
from degrecon_core.estimators.goodness import p_in_words
from degrecon_core.estimators.histograms import Histograms
from degrecon_core.messages import Fix, Message, Text, join
from degrecon_core.model.distribution import Distribution, Interval
from degrecon_core.result.fit import Fit
from degrecon_core.routes.correlations.procedure import Procedure

_N_DRAWS = 400  # the ends of a 90 % band then rest on 20 each
_PARTS_OF_A_NODE = 1e6
_MAX_WARNINGS = 4  # of single subjects, in full
_MAX_NAMED = 3  # of the subjects that gave one warning


@dataclass(frozen=True, eq=False)
class Side:
    """One side's histogram as detected and as compared, with `draws` for a band. For a group, its means.

    `n_listed` and `n_nodes` are the nodes of the two histograms, and `basis` says what the side rests on.
    """

    detected: Distribution
    corrected: Distribution
    draws: Histograms
    n_listed: float
    n_nodes: float
    basis: str

    @classmethod
    def of_subjects(
        cls,
        detected: Sequence[Distribution],
        corrected: Sequence[Distribution],
        n_listed: float,
        n_nodes: float,
        basis: str,
        at_ends: Sequence[Sequence[Distribution]] = (),
    ) -> Self:
        """The mean histogram's error is multivariate t, with the covariance between the subjects.

        If the rates are ranges, `at_ends` has each subject's histograms at their corners, by rising mean. A
        third of the draws is then moved to the group's mean at the first of these, and a third at the last.
        """
        degree, shares = _stacked(corrected)
        shares = shares[np.lexsort(shares.T)]  # whatever the subjects' order
        rng, n = np.random.default_rng(0), len(shares)
        weights = rng.standard_normal((_N_DRAWS, n)) / np.sqrt(n * rng.chisquare(n - 1, (_N_DRAWS, 1)))
        mean, (listed, seen) = Distribution(degree, shares.mean(axis=0)), _stacked(detected)
        errors = weights @ (shares - mean.probability)
        for start, end in enumerate((0, -1) if at_ends else ()):
            errors[start::3] += np.mean([each[end].at(degree) for each in at_ends], axis=0) - mean.probability
        draws = around(mean, errors, n_nodes)
        return cls(Distribution(listed, seen.mean(axis=0)), mean, draws, n_listed, n_nodes, basis)


def _stacked(distributions: Sequence[Distribution]) -> tuple[Ints, Floats]:
    degree = np.unique(np.concatenate([each.degree for each in distributions]))
    return degree, np.array([each.at(degree) for each in distributions])


def around(histogram: Distribution, errors: Floats, n_nodes: float) -> Histograms:
    """Draws of a histogram, from draws × degrees of its errors."""
    running = np.cumulative_sum(histogram.probability + errors, axis=1, include_initial=True)
    running *= n_nodes * _PARTS_OF_A_NODE
    none = np.zeros(len(errors))
    return Histograms(
        histogram.degree, running, none, none + 1, none, int(histogram.degree[-1]), _PARTS_OF_A_NODE
    )


def quantity_table(names: Sequence[str], detected: Sequence[Floats], contrast: Contrast) -> pd.DataFrame:
    """`Comparison.table`, or the columns of `Comparison.nodes`. `detected` has A's values and B's."""
    columns = {"a_detected": detected[0], "b_detected": detected[1], "detected": detected[1] - detected[0]}
    columns |= {"a": contrast.a, "b": contrast.b, "estimate": contrast.b - contrast.a}
    columns |= {"low": contrast.low, "high": contrast.high, "p_value": contrast.p_value}
    return pd.DataFrame(columns, index=pd.Index(names))


def node_table(names: Sequence[str], detected: Sequence[Floats], contrast: Contrast) -> pd.DataFrame:
    """`Comparison.nodes`, with p-values adjusted as by Benjamini and Hochberg (1995, JRSS B 57, 289)."""
    from scipy.stats import false_discovery_control  # slow to load

    table = quantity_table(names, detected, contrast).drop(columns=["low", "high"]).sort_index()
    table["q_value"] = false_discovery_control(table["p_value"].clip(0, 1))
    order = np.lexsort((-table["estimate"].abs(), table["q_value"].round(12)))
    return table.iloc[order].rename_axis("label")


def subject_table(
    design: Design,
    files: Sequence[Sequence[str]],
    quantities: Sequence[str],
    values: Sequence[Floats],
    detected: Sequence[Floats],
    more: Mapping[str, Any],
) -> pd.DataFrame:
    """`Comparison.subjects`. The sequences have A's part and B's, and `more` has further whole columns."""
    sizes = [len(side) for side in files]
    numbers = np.arange(sum(sizes))
    columns = {
        "side": np.repeat(design.names, sizes),
        "subject": (numbers % sizes[0] if design.paired else numbers) + 1,
        "file": [*files[0], *files[1]],
    }
    if design.paired:
        columns["paired_with"] = [*files[1], *files[0]]
    columns |= dict(zip(quantities, np.vstack(values).T, strict=True))
    columns |= {
        f"{name}_detected": each for name, each in zip(quantities, np.vstack(detected).T, strict=True)
    }
    return pd.DataFrame({**columns, **more})


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """B against A. Differences are B − A, with 95 % intervals.

    Attributes
    ----------
    table
        Rows mean_degree, moment_ratio and, for networks, exponent. The columns a_detected, b_detected and
        detected are A, B and their difference as measured. The columns a, b and estimate are the same after
        correction, or at matched amounts of data; low, high and p_value belong to that difference.
    nodes
        The same for each node's degree, the surest changes first; None if the labels do not match. `q_value`
        allows for the number of nodes: of those at or below 0.05, about 5 % at most are false alarms.
    warnings
        What is doubtful, the gravest first, each with a `code`. Empty when nothing is.
    tipping_point
        A sentence on the recall at which the finding would change; empty where no rates are involved.
    method
        How the comparison was made, in sentences for a paper.
    subjects
        A row for each subject and side, with the values that were tested, for statistics of your own. The
        columns are side, subject, file, each row of `table` as tested and as detected, n_nodes and, for
        series, n_samples. In a paired design the two rows of a pair share their number in `subject`, and
        `paired_with` has the other's file.
    names, paired
        What A and B are called, and whether their subjects were paired.
    """

    table: pd.DataFrame
    nodes: pd.DataFrame | None
    warnings: list[Message]
    tipping_point: str
    method: str
    _sides: tuple[Side, Side]
    _direction: str | None = None
    _procedure: Procedure | None = None  # for series or matrices: what made a link
    _asked: tuple[Request, ...] = ()
    _fits: tuple[Sequence[Fit], Sequence[Fit]] | None = field(default=None, repr=False)
    subjects: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    names: tuple[str, str] = field(default=LETTERS, kw_only=True)
    paired: bool = field(default=False, kw_only=True)

    @property
    def difference(self) -> Interval:
        """B − A in mean degree, as (estimate, low, high)."""
        return Interval(*map(float, self.table[["estimate", "low", "high"]].iloc[0]))

    @property
    def p_value(self) -> float:
        """The two-sided p-value of no difference in mean degree."""
        return float(self.table["p_value"].iloc[0])

    @property
    def verdict(self) -> str:
        """The finding, in one sentence."""
        (estimate, low, high), detected = self.difference, float(self.table["detected"].iloc[0])
        degree = f"mean {self._direction}-degree" if self._direction else "mean degree"
        (a, b), finding = self.names, f"no difference in {degree} is found"
        if self.p_value < 1 - LEVEL:
            than = f"{a}'s" if a in LETTERS else f"that of {a}"
            finding = f"{possessive(b, degree)} is {'higher' if estimate > 0 else 'lower'} than {than}"
        difference = f"{b} − {a} is {signed(estimate)}"
        if self.paired:
            difference = f"in {len(self.subjects) // 2:,} pairs, {difference}"
        if low < high:
            difference += f" (95 % interval {signed(low)} to {signed(high)}, {p_in_words(self.p_value)})"
        if not self._of_matrices:
            difference += f", against {signed(detected)} as measured"
        return f"{self._conditions}, {finding}: {difference}."

    @property
    def _of_matrices(self) -> bool:
        return self._procedure is not None and self._procedure.holds_correlations

    @property
    def _conditions(self) -> str:
        stated = [fit.provenance for side in self._fits or () for fit in side]
        if any(each.guessed for each in stated):
            return "Corrected over ranges of rates that are only a guess"
        if self._procedure is None:
            return (
                "Corrected over the ranges of the rates"
                if any(each.ranges for each in stated)
                else "Corrected"
            )
        kind = "partial correlation" if self._procedure.correlation == "partial" else "correlation"
        minimum = f"a minimum {kind} of {self._procedure.min_correlation:g}"
        if self._of_matrices:
            return f"At {minimum}, and if both sides' data are equal in amount and quality"
        return f"At matched amounts of data and {minimum}"

    @property
    def _title(self) -> str:
        if self._procedure is None:
            return "Corrected"
        return "Compared" if self._of_matrices else "Matched"

    def __repr__(self) -> str:
        return (
            f"Comparison(difference={self.difference}, p_value={self.p_value:.3g}, warnings={self.warnings})"
        )

    def _repr_html_(self) -> str:
        notes = [self.tipping_point, *(f"⚠ {warning}" for warning in self.warnings)]
        paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes if note)
        return f"<div><p><b>{escape(self.verdict)}</b></p>{paragraphs}{self.table.round(3).to_html()}</div>"


def possessive(side: str, thing: str) -> str:
    """As in "B's recall" and "the recall of patients"."""
    return f"{side}'s {thing}" if side in LETTERS else f"the {thing} of {side}"


def signed(value: float) -> str:
    """With its sign, and two decimals."""
    return f"{value:+,.2f}".replace("-", "−") if round(value, 2) else "0.00"


def group_by_file(files: Sequence[tuple[str, Sequence[Message]]], fixes: Sequence[Fix] = ()) -> list[Message]:
    """From each file's name and warnings: each warning once, after the names of the files that gave it.

    Only the commonest are given. A warning keeps its code, and those of its fixes that are in `fixes`.
    """
    sources: dict[Message, list[str]] = {}
    for name, warnings in files:
        for warning in warnings:
            sources.setdefault(warning, []).append(name)
    grouped = []
    for warning, names in sorted(sources.items(), key=lambda item: -len(item[1])):
        more = f" and {len(names) - _MAX_NAMED:,} more" if names[_MAX_NAMED:] else ""
        where = "" if len(names) == len(files) else Text(join(names[:_MAX_NAMED], ", "), more, ": ")
        kept = [fix for fix in warning.fixes if fix in fixes]
        grouped.append(Message(warning.code, "{where}{warning}", where=where, warning=warning, fixes=kept))
    if len(files) > 2 and grouped[_MAX_WARNINGS + 1 :]:
        grouped[_MAX_WARNINGS:] = [
            Message(
                "more-warnings",
                "Single subjects gave {count:,} more warnings. Correct a subject by itself to see its own.",
                count=len(grouped) - _MAX_WARNINGS,
            )
        ]
    return grouped
