"""A reconstruction as tables, and CSV that is safe to open in a spreadsheet."""

import numpy as np
import pandas as pd

from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.distribution import Distribution
from degrecon_core.result.binning import cdf_band_at
from degrecon_core.result.reconstruction import Reconstruction


def histogram_table(fit: Reconstruction) -> pd.DataFrame:
    """Shares of nodes by degree, with the 90 % bands of the histogram and of its CDF (if the method has any).

    Degrees at which every share and the histogram's band are 0 are left out. Of repeated measurements,
    `detected` is the first; a last column, `detected_average`, has their average.
    """
    degree = np.union1d(np.union1d(fit.degree, fit.observed.degree), fit.solution.baseline.degree)
    table = pd.DataFrame(
        {"degree": degree, "detected": fit.detected.at(degree), "corrected": fit.distribution.at(degree)}
    )
    table[["low", "high", "cdf_low", "cdf_high"]] = np.nan
    if ESTIMATORS[fit.method].has_posterior:
        table["low"], table["high"] = (Distribution(fit.degree, bound).at(degree) for bound in fit.band())
        table["cdf_low"], table["cdf_high"] = cdf_band_at(fit, degree)
    if fit.solution.average:
        table["detected_average"] = fit.solution.baseline.at(degree)
    shares = table.filter(["detected", "corrected", "high", "detected_average"])
    return table[shares.fillna(0).any(axis=1)].reset_index(drop=True)


def node_table(fit: Reconstruction, hub_threshold: float) -> pd.DataFrame:
    """`fit.nodes` with each node's label, where there is one, and its chance of being a hub."""
    table = fit.nodes.assign(hub_probability=fit.hub_probability(hub_threshold))
    if (averages := fit.solution.average_degrees()) is not None:
        table["observed_average"] = averages
    if fit.observed.names is None:
        return table.reset_index(drop=True)
    return table.rename_axis("label").reset_index()


def matching(table: pd.DataFrame, text: str) -> pd.DataFrame:
    """The rows of a table of nodes or links with a label that contains `text`, in any letter case."""
    labels = [table[name].astype("str") for name in ("label", "source", "target") if name in table]
    if not labels or not text.strip():
        return table
    return table[
        np.any([each.str.contains(text.strip(), case=False, regex=False) for each in labels], axis=0)
    ]


def with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """None in place of NaN and infinity, which JSON cannot hold."""
    return table.astype(object).where(table.notna() & (table != np.inf), None)


def to_csv(table: pd.DataFrame) -> str:
    """The table without its index. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.copy()
    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            safe[name] = _as_text(table[name])
    safe.columns = pd.Index(_as_text(table.columns.to_series()))
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def _as_text(cells: pd.Series) -> pd.Series:
    # Also after a semicolon, tab or line break, where some spreadsheets start a new cell.
    text = (
        cells.astype("str").str.replace("\r", "\r\n", regex=False).str.replace("\r\n\n", "\r\n", regex=False)
    )
    return text.str.replace(r"(^|[;\t\n])([\s\"]*[=+\-@])", r"\1'\2", regex=True)
