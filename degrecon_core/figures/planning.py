"""The true degrees under several suppositions, none of which is an estimate."""

import numpy as np

from degrecon_core.figures.style import CURVES, Figure, axis, figure, line, log_axis
from degrecon_core.figures.trial import DEGREE_TITLES
from degrecon_core.model.distribution import Distribution, span_of_mass
from degrecon_core.result.binning import suited_view
from degrecon_core.studies.planning import SUPPOSED, Outlook

_LOOKS = [("tsvd", "dashdot"), ("true", "solid"), ("bayes", "dash"), ("auto", "longdash")]  # of SUPPOSED
_POINTS = 300


def outlook_figure(outlook: Outlook, mode: str | None = None) -> Figure:
    """Complementary CDFs, which need no bins; on log axes for a long tail."""
    seen, log = outlook.detected, suited_view(outlook.detected) != "linear"
    curves = [Distribution(seen.degree, seen.share), *(one.distribution for one in outlook.suppositions)]
    top = max(curve.degree[curve.probability > 0][-1] for curve in curves) + 1
    spaced = np.geomspace(1, top, _POINTS) if log else np.linspace(0, top, _POINTS)
    degree = np.unique(spaced.round().astype(np.int64))
    shares = np.array([1 - curve.below(degree) for curve in curves]).round(12)
    shares = np.where(shares > 0, shares, np.nan) if log else shares
    traces = [line("detected", degree, shares[0])]
    for one, heights in zip(outlook.suppositions, shares[1:], strict=True):
        colour, dash = _LOOKS[SUPPOSED.index(one.shares)]
        look = {"color": CURVES[colour].colour, "dash": dash, "width": 2}
        traces.append(line(colour, degree, heights, uid=dash, name=f"If {one.title}", line=look))
    across, up = DEGREE_TITLES[mode], "Share with at least this degree"
    if log:
        return figure(traces, log_axis(across, degree), log_axis(up, shares), 330)
    return figure(traces, axis(across, (0, span_of_mass(curves)[1])), axis(up), 330)
