"""An analysis's numbers as tables and sentences, which the page, the command and the report share."""

import numpy as np
import pandas as pd

from degrecon_core.analysis.analysis import Analysis
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.messages import Message
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates, shifted_degree
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import count_of, readable
from degrecon_core.progress import step
from degrecon_core.result.fit import Fit
from degrecon_core.result.power_law import fit_power_law
from degrecon_core.result.solution import interval_around
from degrecon_core.result.tail import critical_fraction_at, epidemic_threshold_at
from degrecon_core.result.words import result_title
from degrecon_core.routes.rates.ranges import counts_over
from degrecon_core.routes.settings import STRUCTURED
from degrecon_core.studies.sensitivity import Sensitivity

QUANTITY_NAMES = {
    "mean_degree": "Mean degree",
    "moment_ratio": "Mean degree of a neighbour, ⟨k²⟩/⟨k⟩",
    "exponent": "Exponent of the tail",
    "epidemic_threshold": "Epidemic threshold",
    "critical_fraction": "Critical fraction",
}
_THRESHOLDS = (
    "The epidemic threshold, ⟨k⟩/⟨k²⟩, is the ratio of infection to recovery above which an SIS epidemic "
    "persists, if links join degrees at random.",
    "The critical fraction is the share of nodes whose removal at random breaks up the giant component, if "
    "links join degrees at random and form no triangles.",
)
_MIN_DENSITY_GAP = 0.02  # two estimates of the density that differ by a smaller share need no note


def quantities(fit: Fit, study: Sensitivity | None = None) -> pd.DataFrame:
    """`fit.summary()` as text. With a `study` of guessed rates, also how far each quantity moves over it."""

    def text(name: str, value: float) -> str:
        if not np.isfinite(value):
            return "none"
        return f"{value:,.2f}" if name in ("mean_degree", "moment_ratio", "exponent") else readable(value)

    def span(name: str, low: float, high: float) -> str:
        return "" if np.isnan(low) else f"{text(name, low)} to {text(name, high)}"

    rows, table, heading = {}, fit.summary(), "Detected"
    if fit.solution.average:
        table["detected"], heading = pd.Series(_of_average_measurement(fit)), "Detected, on average"
    for name, detected, estimate, low, high in table.itertuples():
        row = {heading: text(name, detected), result_title(fit): text(name, estimate)}
        exact = fit.provenance.all_checked and np.isclose(low, high)
        row["90 % interval"] = "exact" if exact else span(name, low, high)
        if study is not None:
            row["Over the rates' range"] = span(name, study.allowed[name].min(), study.allowed[name].max())
        rows[QUANTITY_NAMES[name]] = row
    return pd.DataFrame.from_dict(rows, orient="index")


def _of_average_measurement(fit: Fit) -> dict[str, float]:
    """The quantities of `fit.summary()`, for the average histogram of repeated measurements."""
    average = fit.solution.baseline
    ratio = average.moment_ratio()
    return {
        "mean_degree": fit.solution.baseline_mean,
        "moment_ratio": ratio,
        "exponent": fit_power_law(average.degree, average.probability * fit.observed.n_nodes).exponent,
        "epidemic_threshold": epidemic_threshold_at(ratio),
        "critical_fraction": critical_fraction_at(ratio),
    }


def about_quantities(analysis: Analysis) -> list[str]:
    """Where the tail starts and what it shows, what the thresholds assume, and any cut-off."""
    fit, settings, tail = analysis.fit, analysis.settings, analysis.fit.tail()
    lines = [tail.note]
    if tail.rivals:
        lines[0] = (
            f"The tail is the {tail.n_tail:,} nodes of degree {tail.k_min:,} or more; before correction, the "
            f"{tail.detected.n_tail:,} of degree {tail.detected.k_min:,} or more. {tail.note}"
        )
    lines += [] if analysis.direction else _THRESHOLDS
    if not settings.estimator.has_posterior:
        lines.append(f"The corrected values in this table are from the method {DEFAULT.title}.")
    if fit.cutoff is not None:
        origin = " (chosen from the data)" if settings.cutoff is None else ""
        lines.append(f"Cut-off: {fit.cutoff:g}{origin}.")
    return lines


def by_measurement(analysis: Analysis) -> pd.DataFrame:
    """Each repeated measurement's links and rates, as text; empty if the rates came from elsewhere."""
    estimate = analysis.fit.rate_estimate
    if estimate is None or (table := estimate.by_measurement) is None:
        return pd.DataFrame()
    columns = {
        "Measurement": table.index.astype("str"),
        "File": [file.title for file in analysis.files],
        "Links": table["links"].map("{:,}".format),
        "α": table["alpha"].map(readable),
        "β": table["beta"].map(readable),
    }
    return pd.DataFrame({name: list(cells) for name, cells in columns.items()})


def possible_pairs(fit: Fit) -> int:
    """How many links there could be, among unseen nodes too."""
    ends = fit.n_nodes.estimate * fit.observed.partners
    return int(ends if fit.provenance.direction else ends // 2)


def false_links(analysis: Analysis) -> str:
    """How many false links α implies, against the number detected. Empty if the user stated just that."""
    fit, network = analysis.fit, analysis.network
    seen, rates = fit.solution.observation.filled, fit.solution.observation.rates  # of the first measurement
    if abs(rates.signal) < 1e-12 or fit.provenance.terms.given_as_fdr:
        return ""
    true_mean = np.clip(shifted_degree(seen.mean, seen.partners, rates), 0, seen.partners)
    false, detected = rates.alpha * float(seen.partners - true_mean), seen.mean
    if network is None:  # degrees do not tell whether each link was counted at one end or two
        return f"α implies {_false_links(false)} per node, against {readable(detected)} detected."
    links = seen.n_nodes / (1 if network.directed else 2)
    opening = "In the first measurement, its α" if fit.solution.average else "α"
    return f"{opening} implies {_false_links(false * links)}, against {detected * links:,.0f} detected."


def _false_links(count: float) -> str:
    number = readable(count)
    return f"{number} false link" if number == "1" else f"{number} false links"


def about_density(fit: Fit, estimate: RateEstimate) -> str:
    """Why the density that the rates imply is not that of the corrected histogram; empty if it is."""
    own = Interval(*(value / fit.observed.partners for value in fit.mean_degree()))
    if estimate.density is None or abs(own.estimate - estimate.density) <= _MIN_DENSITY_GAP * own.estimate:
        return ""
    return (
        "This density follows from the rates alone. The corrected histogram weighs each node's evidence too, "
        "and gives {} ({} to {}). Report that one.".format(*map(readable, own))
    )


def about_rates(analysis: Analysis) -> str:
    """The false links and the density that the rates imply."""
    estimate = analysis.fit.rate_estimate
    return f"{false_links(analysis)} {about_density(analysis.fit, estimate) if estimate else ''}"


def counts(fit: Fit, network: Network) -> tuple[pd.DataFrame, list[Message], str]:
    """The table of `Counts`, its warnings, and a note on what it rests on.

    Links, density and two-stars follow from the degrees, and so are those of the corrected histogram.
    """
    step("Counting triangles", 0.0)
    obstacle = "errors are independent" if fit.errors == STRUCTURED else None
    obstacle = "the whole network was measured" if fit.provenance.population else obstacle
    corners = [] if obstacle else [end.rates for end in fit.provenance.at_ends]
    unbiased = counts_over(network, ErrorRates(0, 0) if obstacle else fit.rates, corners)
    table, draws, n = unbiased.table(), fit.solution.histograms, fit.n_nodes.estimate
    (mean, ratio), best_mean, best_ratio = draws.moments(), fit.solution.mean, fit.moment_ratio().estimate
    links = draws.running[:, -1] * mean / 2
    table.loc["links", list(Interval._fields)] = interval_around(n * best_mean / 2, links, 0.9)
    table.loc["density", list(Interval._fields)] = np.array(fit.mean_degree()) / fit.observed.partners
    stars = interval_around(n * best_mean * max(best_ratio - 1, 0) / 2, links * (ratio - 1).clip(min=0), 0.9)
    table.loc["two_stars", list(Interval._fields)] = stars
    note = "Links, density and two-stars are those of the corrected histogram. "
    if obstacle:
        triangles = unbiased.detected["triangles"]
        note += f"The {count_of(triangles, 'detected triangle')} can be corrected only if {obstacle}."
        return table.drop(["triangles", "clustering"]), [], note
    note += (
        "Triangles and clustering are estimated separately, from one measurement at α and β. They assume "
        "independent errors with the same rates at every node (Chang, Kolaczyk and Yao 2020)."
    )
    return table, unbiased.warnings, note
