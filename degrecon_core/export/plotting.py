"""`plot`: the figure of a fit or a comparison, in Plotly or on matplotlib axes."""

from typing import TYPE_CHECKING, Any

from degrecon_core.comparing.result import Comparison
from degrecon_core.comparing.view import comparison_view
from degrecon_core.export.results import require_result
from degrecon_core.figures.correction import correction_figure
from degrecon_core.figures.on_axes import draw
from degrecon_core.options.kinds import invalid, one_of
from degrecon_core.result.binning import VIEWS, view_of
from degrecon_core.result.reconstruction import Reconstruction

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plot(result: Reconstruction | Comparison, scale: str = "linear", *, ax: Any = None) -> "Figure | Any":
    """Draw the detected and the corrected degree histograms, with pointwise 90 % bands.

    Parameters
    ----------
    result
        A result of `correct`, `reconstruct` or `compare`.
    scale
        "linear" for a histogram, which leaves out a sparse far tail. "loglog" for bins that widen with
        degree, each divided by its width. "ccdf" for the share of nodes at or above each degree, on log axes.
        Log axes have no place for degree 0, and show a fit's power law if it has one.
    ax
        Matplotlib axes to draw on. Matplotlib is needed only for this.

    Returns
    -------
    plotly.graph_objects.Figure or matplotlib.axes.Axes
        A new Plotly figure, or else `ax`.

    Examples
    --------
    >>> import networkx as nx
    >>> from degrecon_core import correct
    >>> figure = plot(correct(nx.karate_club_graph(), fdr=0.1, recall=0.8))
    >>> [trace.name for trace in figure.data if trace.showlegend is not False]
    ['90 % band', 'Detected', 'Corrected (Bayes)']
    """
    require_result(result)
    scale = one_of(VIEWS).check("scale", scale)
    if ax is not None and not hasattr(ax, "fill_between"):
        raise invalid("ax", "one matplotlib Axes", ax, "Get one from matplotlib.pyplot.subplots().")
    if isinstance(result, Comparison):
        view = (
            comparison_view(result, scale) if ax is None else comparison_view(result, scale, escape=_as_label)
        )
        figure = correction_figure(view, result._direction)
    else:
        figure = correction_figure(view_of(result, scale, expected=False), result.provenance.direction)
    if ax is not None:
        draw(figure, ax)
        return ax
    from plotly.graph_objects import Figure  # slow to load

    return Figure(figure).update_layout(template="plotly_white", font_color="#222222")


def _as_label(name: str) -> str:
    """matplotlib reads dollar signs as mathematics, and hides a label that starts with an underscore."""
    return (" " + name if name.startswith("_") else name).replace("$", r"\$")
