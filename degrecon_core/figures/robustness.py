"""Corrections made with wrong rates."""

from degrecon_core.figures.panels import points
from degrecon_core.figures.style import CURVES, GREY, NOT_DATA, Figure, Trace, axis, figure, line
from degrecon_core.figures.sweep import histogram_axes
from degrecon_core.figures.trial import curve_traces
from degrecon_core.studies.robustness import RateMap
from degrecon_core.studies.sweeps import Sweep

_LOOKS = [("#0072B2", "solid"), ("#009E73", "longdash"), ("#E69F00", "dashdot"), ("#D55E00", "solid")]
_HELPS_TO_HARMS = [[0, "#0072B2"], [0.5, "#F2F2F2"], [1, "#D55E00"]]


def overlay_figure(sweep: Sweep) -> Figure:
    """The paper's view: the correction at δ = 0, and at up to four other values."""
    method, right = sweep.methods[-1], sweep.trials[0]
    traces = curve_traces(right.curves)
    if method in right.curves:
        traces[-1]["name"] += ", true rates"
    wrong = [(delta, trial) for delta, trial in sweep.trials.items() if delta and method in trial.curves]
    for number, ((delta, trial), (colour, dash)) in enumerate(zip(wrong, _LOOKS, strict=False)):
        look = {"uid": f"delta-{number}", "line": {"color": colour, "dash": dash, "width": 1.5}}
        traces.append(line(method, *trial.curves[method].outline(), name=f"δ = {delta:+,g} %") | look)
    return figure(traces, *histogram_axes(sweep))


def rate_map_figure(result: RateMap) -> Figure:
    """Blue where correcting with the assumed rates beats the detected histogram, orange where it is worse."""
    grid = {"x": result.alphas, "y": result.betas, "z": result.excess}
    reach = result.detected or 1
    heat: Trace = grid | {
        "type": "heatmap",
        "uid": "excess",
        "name": "Corrected distance minus detected distance",
        "meta": {"columns": ["assumed_alpha", "assumed_beta", "change_in_distance"]},
        "zmin": -reach,
        "zmax": reach,
        "colorscale": _HELPS_TO_HARMS,
        "colorbar": {"thickness": 12, "tickvals": [-reach, 0, reach], "ticktext": ["helps", "even", "harms"]},
        "hovertemplate": "Assumed α %{x}, β %{y}<br>Change in distance: %{z:+.2f}<extra></extra>",
    }
    border = grid | {
        "type": "contour",
        "uid": "border",
        "name": "Break-even",
        "contours": {"coloring": "none", "start": 0, "end": 0, "size": 1},
        "line": {"color": GREY, "width": 3},
        "showlegend": True,
        "hoverinfo": "skip",
    }
    truth = points(
        "True rates", [result.true.alpha], [result.true.beta], CURVES["expected"].colour, "star", 16
    )
    truth["marker"]["line"] = {"color": "#222", "width": 1}
    across, up = (
        axis(title, (0, float(values[-1])), showgrid=False)
        for title, values in (
            ("Assumed α, false-link rate", grid["x"]),
            ("Assumed β, missed-link rate", grid["y"]),
        )
    )
    marks = [border | NOT_DATA, truth | NOT_DATA | {"cliponaxis": False}]
    return figure([heat, *marks], across, up, hovermode="closest")
