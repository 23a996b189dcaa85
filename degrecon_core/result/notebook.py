"""A result as HTML for a notebook. Its chart is a small SVG, which needs no script and shows offline."""

from html import escape

import numpy as np

from degrecon_core.arrays import Floats
from degrecon_core.model.text import readable
from degrecon_core.result import words
from degrecon_core.result.binning import suited_view, view_of
from degrecon_core.result.fit import Fit

_WIDTH, _HEIGHT = 440, 200  # of the plotting area, in pixels
_CORRECTED, _DETECTED = "#009E73", "#8C9199"  # as in every other figure
_HUBS = 5


def to_html(fit: Fit) -> str:
    verdict, warnings = words.verdict(fit), "".join(f"<p>⚠ {escape(warning)}</p>" for warning in fit.warnings)
    evidence = "" if fit.evidence == verdict.model else fit.evidence
    notes = f"{evidence} Brackets hold 90 % intervals. {words.about_unseen(fit)}"
    return (
        f"<div><p><b>{escape(verdict.conclusion)}</b> {escape(verdict.change)} {escape(verdict.model)}</p>"
        f"{warnings}"
        f'<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:center">{_chart(fit)}'
        f"{words.top_hubs(fit, _HUBS).to_html(index=False, border=0)}</div><p>{escape(notes)}</p></div>"
    )


def _chart(fit: Fit) -> str:
    log = suited_view(fit.observed) != "linear"
    view = view_of(fit, "ccdf" if log else "linear")
    band = view.band if fit.solution.estimator.has_posterior else None  # only the method's own curve is drawn
    curves = [view.curves["detected"], view.curves[fit.method], *(band or ())]
    x, ys = np.asarray(view.x, dtype=float), np.array(curves)
    step = 1 if view.edges is None else view.edges[-1] - view.edges[-2]
    if view.edges is not None:  # a histogram: level across each bin
        x, ys = np.repeat(view.edges - 0.5, 2)[1:-1], np.repeat(ys, 2, axis=1)
    if log:
        x, ys = np.log10(x), np.log10(np.maximum(ys, 0.5 / fit.n_nodes.estimate))
    x_span, y_span = (x.min(), max(x.max(), x.min() + 1)), (min(ys.min(), 0), ys.max())
    across, down = np.interp(x, x_span, (0, _WIDTH)), np.interp(ys, y_span, (_HEIGHT, 0))

    def points(heights: Floats, step: int = 1) -> str:
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across[::step], heights[::step], strict=True))

    def label(a: float, b: float, text: str, anchor: str = "middle", colour: str = "currentColor") -> str:
        return f'<text x="{a:.0f}" y="{b:.0f}" text-anchor="{anchor}" fill="{colour}">{text}</text>'

    parts = [f'<path d="M0,0V{_HEIGHT}H{_WIDTH}" stroke="{_DETECTED}"/>']
    if band:
        parts.append(f'<polygon points="{points(down[2])} {points(down[3], -1)}" fill="{_CORRECTED}40"/>')
    parts += [
        f'<polyline points="{points(down[0])}" stroke="{_DETECTED}" stroke-width="2" stroke-dasharray="3"/>',
        f'<polyline points="{points(down[1])}" stroke="{_CORRECTED}" stroke-width="2.5"/>',
        label(0, -12, "Share of nodes at or above" if log else "Share of nodes", "start"),
        label(_WIDTH / 2, _HEIGHT + 32, "Degree" if step == 1 else f"Degree, in bins of {step:,}"),
        label(_WIDTH, 12, f"━ {words.result_title(fit)}", "end", _CORRECTED),
        label(_WIDTH, 28, f"┅ {words.detected_title(fit)}", "end", _DETECTED),
    ]
    for tick, text in _ticks(*x_span, log, 1):
        parts.append(label(np.interp(tick, x_span, (0, _WIDTH)), _HEIGHT + 15, text))
    for tick, text in _ticks(*y_span, log, 0):
        parts.append(label(-5, np.interp(tick, y_span, (_HEIGHT, 0)) + 4, text, "end"))
    box = f'width="{_WIDTH + 70}" viewBox="-50 -26 {_WIDTH + 70} {_HEIGHT + 64}"'
    return f'<svg {box} role="img" font-size="12" fill="none">{"".join(parts)}</svg>'


def _ticks(low: float, high: float, log: bool, least_step: float) -> list[tuple[float, str]]:
    """Up to six round values in the range, with their labels. On a log axis the values are exponents."""
    wanted = max((high - low) / 5, 1 if log else least_step, 1e-9)
    step = min(size for size in 10 ** np.floor(np.log10(wanted)) * np.array([1, 2, 5, 10]) if size >= wanted)
    ticks = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0
    return [(tick, readable(10**tick if log else tick, 6)) for tick in ticks]
