"""The matrix A, its singular values, and its determinant."""

from collections.abc import Sequence

import numpy as np

from degrecon_core.figures.panels import Slider, animated, on_panel, panels, points
from degrecon_core.figures.style import CURVES, GREY, Figure, Trace, axis, figure, line, translucent
from degrecon_core.model.text import times_ten
from degrecon_core.studies.conditioning import Conditioning, Determinants

_SHADES = [[at, translucent("#1B83CC", opacity)] for at, opacity in ((0, 0.04), (0.25, 0.55), (1, 1))]


def power_of_ten(log: float) -> str:
    """A number given by its log10, which may be far beyond floating point.

    >>> power_of_ten(1.5), power_of_ten(-1000.5)
    ('31.6', '3.2 × 10⁻¹⁰⁰¹')
    """
    if -2 < log < 2.99:
        return f"{10**log:.3g}"
    mantissa, carry = f"{10 ** (log % 1):.1e}".split("e")
    return times_ten(mantissa, int(log // 1) + int(carry))


def matrix_figure(views: Sequence[Conditioning], slider: Slider, revealed: bool = True) -> Figure:
    """A as a heat map beside its singular values, at each of the slider's values."""

    def step(view: Conditioning) -> list[Trace]:
        ranks, clear = np.arange(1, len(view.values) + 1), view.resolved
        heat = {
            "type": "heatmap",
            "uid": "matrix",
            "name": "A",
            "z": [[entry or 0 for entry in row] for row in view.matrix.round(4).tolist()],  # 0 is short
            "zmin": 0,
            "zmax": 0.25,
            "colorscale": _SHADES,
            "showscale": False,
            "meta": {"columns": ["true_degree", "detected_degree", "chance"]},
            "hovertemplate": "True degree %{x} is detected as %{y}<br>with chance %{z}<extra></extra>",
        }
        values = [
            points("Singular values", ranks[clear], view.values[clear], CURVES["tsvd"].colour, "circle", 6),
            points(
                "Lost in rounding", ranks[~clear], view.values[~clear].clip(1e-20), GREY, "x-thin-open", 6
            ),
        ]
        return [heat, *on_panel(2, values)]

    def caption(view: Conditioning) -> str:
        number = power_of_ten(view.log_condition)
        told = f"Condition number (largest singular value ÷ smallest): {number}."
        return f"Bluer is likelier. {told if revealed else 'Reveal gives the condition number.'}"

    heat_axes = (
        axis("True degree (column of A)", showgrid=False),
        axis("Detected degree (row)", showgrid=False),
    )
    reach = {"include": [1e-17 if not all(view.resolved.all() for view in views) else 0.1, 2]}
    value_axes = (
        axis("Rank, largest first"),
        axis("Singular value", type="log", minorloglabels="none", hoverformat="", autorangeoptions=reach),
    )
    still = panels([], [heat_axes, value_axes], hovermode="closest", showlegend=True)
    return animated(still, slider, [step(view) for view in views], [caption(view) for view in views])


def determinant_figure(result: Determinants) -> Figure:
    sizes, holds = result.sizes, result.floating_holds
    traces = [
        line("expected", sizes, result.theorem, name="Theorem"),
        points("High precision", sizes, result.precise, CURVES["bayes"].colour, "circle-open", 15),
        points(
            "Floating point, right", sizes[holds], result.floating[holds], CURVES["true"].colour, "circle", 7
        ),
        points(
            "Floating point, wrong", sizes[~holds], result.floating[~holds], CURVES["tsvd"].colour, "x", 10
        ),
    ]
    traces[1]["marker"]["line"] = {"width": 2}
    return figure(
        traces,
        axis("n, number of nodes"),
        axis("log₁₀ of det A", hoverformat=",.6~f", tickformat=",~f", automargin=True),
        300,
    )
