"""An analysis's figures as tables and sentences, which the page, the command and the report share."""

import numpy as np
import pandas as pd

from degrecon_core.analysis import Analysis
from degrecon_core.counts.unbiased import correct_counts
from degrecon_core.estimators.registry import DEFAULT
from degrecon_core.model.distribution import Interval
from degrecon_core.model.error_rates import ErrorRates, shifted_degree
from degrecon_core.model.network import Network
from degrecon_core.model.rate_estimate import RateEstimate
from degrecon_core.model.text import readable
from degrecon_core.result.fit import Fit
from degrecon_core.routes.settings import STRUCTURED

_SUMMARY_NAMES = {"mean_degree": "Mean degree", "moment_ratio": "Mean degree of a neighbour, ⟨k²⟩/⟨k⟩"}
_NOTICEABLE = 0.02  # a relative difference between two figures for one quantity


def moments(fit: Fit) -> dict[str, dict[str, float]]:
    """The mean degree and ⟨k²⟩/⟨k⟩: as detected, and as estimated with 90 % intervals."""
    seen = fit.observed
    ratio = float(seen.degree.astype(float) ** 2 @ seen.share) / (seen.mean or 1)
    return {
        "mean_degree": {"detected": seen.mean, **fit.mean_degree()._asdict()},
        "moment_ratio": {"detected": ratio, **fit.moment_ratio()._asdict()},
    }


def figures(analysis: Analysis) -> dict[str, str]:
    """The moments in words, and the cut-off if there is one."""
    fit, settings = analysis.fit, analysis.settings
    by = "" if settings.estimator.has_posterior else f" ({DEFAULT.title})"
    layout = "{estimate:,.2f} (90 % interval {low:,.2f} to {high:,.2f}; detected {detected:,.2f})"
    texts = {_SUMMARY_NAMES[name] + by: layout.format(**row) for name, row in moments(fit).items()}
    if fit.cutoff is not None:
        texts["Cut-off"] = f"{fit.cutoff:g}" + (" (chosen from the data)" if settings.cutoff is None else "")
    return texts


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
    return int(ends if fit._route.direction else ends // 2)


def false_links(analysis: Analysis) -> str:
    """How many false links α implies, against the number detected. Empty if the user stated just that."""
    fit, network = analysis.fit, analysis.network
    seen, rates = fit._observation.filled, fit._observation.rates  # of the first measurement
    if abs(rates.signal) < 1e-12 or fit._route.terms.counted:
        return ""
    true_mean = np.clip(shifted_degree(seen.mean, seen.partners, rates), 0, seen.partners)
    false, detected = rates.alpha * float(seen.partners - true_mean), seen.mean
    if network is None:  # degrees do not tell whether each link was counted at one end or two
        return f"α implies {readable(false)} false links a node, against {readable(detected)} detected."
    links = seen.n_nodes / (1 if network.directed else 2)
    return f"α implies {readable(false * links)} false links, against {detected * links:,.0f} detected."


def about_density(fit: Fit, estimate: RateEstimate) -> str:
    """Why the density that the rates imply is not that of the corrected histogram; empty if it is."""
    own = Interval(*(value / fit.observed.partners for value in fit.mean_degree()))
    if estimate.density is None or abs(own.estimate - estimate.density) <= _NOTICEABLE * own.estimate:
        return ""
    return (
        "This density follows from the rates alone. The corrected histogram weighs each node's evidence too, "
        "and has {} ({} to {}): go by that.".format(*map(readable, own))
    )


def counts(fit: Fit, network: Network) -> tuple[pd.DataFrame, list[str], str]:
    """The table of `Counts`, its warnings, and a note on what it rests on.

    Links, density and two-stars follow from the degrees, and so are those of the corrected histogram.
    """
    unbiased = correct_counts(network, ErrorRates(0, 0) if fit.errors == STRUCTURED else fit.rates)
    table, draws, n = unbiased.table(), fit._histograms, fit.n_nodes.estimate
    (mean, ratio), best_mean, best_ratio = draws.moments(), fit._mean, fit.moment_ratio().estimate
    links = draws.running[:, -1] * mean / 2
    table.loc["links", list(Interval._fields)] = fit._interval(links, n * best_mean / 2, 0.9)
    table.loc["density", list(Interval._fields)] = np.array(fit.mean_degree()) / fit.observed.partners
    stars = fit._interval(links * (ratio - 1).clip(min=0), n * best_mean * max(best_ratio - 1, 0) / 2, 0.9)
    table.loc["two_stars", list(Interval._fields)] = stars
    note = "Links, density and two-stars are those of the corrected histogram. "
    if fit.errors == STRUCTURED:
        triangles = unbiased.detected["triangles"]
        note += f"The {triangles:,.0f} detected triangles can be corrected only if errors are independent."
        return table.drop(["triangles", "clustering"]), [], note
    note += (
        "Triangles and clustering are estimated apart from it, from one measurement at α and β, and assume "
        "even, independent errors (Chang, Kolaczyk and Yao 2020)."
    )
    return table, unbiased.warnings, note
