"""A frame: all that Explore shows for one choice of settings. It needs no visit, so a route can make it."""

from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from plotly.io.json import to_json_plotly

from degrecon_core import ErrorRates, InputError
from degrecon_core.estimators.paper.spectrum import Spectrum, spectrum
from degrecon_core.export.tables import to_csv
from degrecon_core.figures.story import story_figure
from degrecon_core.figures.trial import singular_values_figure
from degrecon_core.result.warnings import NO_SIGNAL
from degrecon_core.studies.drawing import MOST_NODES, drawing
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.trial import COMPARED_METHODS, Trial, run_trial
from pages.widgets.messages import worded
from pages.widgets.scores import distance, reversal, size
from pages.widgets.topology import degree_mode, recipe

Values = dict[str, Any]


def frame(values: Values) -> str:
    """As JSON. `texts` fills the elements of stage.html that bear those names."""
    return _frame(tuple(values.items()))


def histogram_csv(values: Values) -> str:
    """A row a degree, and a column for each curve's share of nodes."""
    trial = _trial(values)
    degree = np.arange(trial.measurement.detected.partners + 1)
    return to_csv(pd.DataFrame({"degree": degree} | {name: c.at(degree) for name, c in trial.curves.items()}))


def singular_values_csv(values: Values) -> str:
    trial = _trial(values)
    singular = _spectrum(trial, values).values
    table = pd.DataFrame({"rank": np.arange(len(singular)) + 1, "singular_value": singular})
    return to_csv(table.assign(kept=singular > trial.cutoff if trial.cutoff else None))


@lru_cache(maxsize=512)  # under 100 kB each; a class that starts from one link shares them
def _frame(settings: tuple[tuple[str, Any], ...]) -> str:
    values = dict(settings)
    try:
        trial = _trial(values)
    except InputError as error:
        return to_json_plotly(
            {"settings": values, "figures": {}, "texts": {"refusal": worded(error.message)}}
        )
    mode = None if values["degree"] == "undirected" else values["degree"]
    figures, texts = {"explore": story_figure(trial, mode)}, _story(trial, values)
    if trial.cutoff is not None:
        singular = _spectrum(trial, values)
        figures["singular-values"] = singular_values_figure(singular.values, trial.cutoff)
        figures["singular-values"]["layout"]["meta"] = {"csv": False}
        cutoff = "chosen cut-off" if values["auto"] else "cut-off"
        texts["kept"] = (
            f"The {cutoff} {trial.cutoff:g} keeps {singular.rank(trial.cutoff)} "
            f"of {len(singular.matrix):,} singular values"
        )
    network = drawing(_setup(values), values["seed"], values["run"], degree_mode(values))
    if network is None:
        texts["undrawn"] = f"The network is drawn up to {MOST_NODES} nodes. Lower n to see its links."
    shown = {"figures": figures, "texts": texts, "network": network and asdict(network)}
    return to_json_plotly({"settings": values} | shown)


def _label(trial: Trial, values: Values) -> str:
    """The settings that the curves belong to."""
    cutoff = f", cut-off {trial.cutoff:g}" if trial.cutoff else ""
    return f"α = {values['alpha']:g}, β = {values['beta']:g}{cutoff}, n = {values['n']:,}"


def _story(trial: Trial, values: Values) -> dict[str, str]:
    seen = trial.measurement
    off = {name: distance(trial, name) for name in trial.curves}
    papers = " · ".join(f"{name.upper()} {off[name]}" for name in ("tsvd", "nnls") if name in off)
    texts = {
        "label": _label(trial, values),
        "bayes": "not possible",
        **{name: f"{degrees} degrees off" for name, degrees in off.items()},
        "paper": papers or "not possible",
        "true": f"{seen.links:,} links",
        "true-detail": size(trial, values["n"]),
        "detected-detail": f"{seen.added:,} false links, {seen.lost:,} missed",
        "paper-detail": papers and f"degrees off, at cut-off {trial.cutoff:g}",
        "reversed": reversal(_rates(values)),
        "refusal": " ".join(map(worded, trial.refusals)),
    }
    if COMPARED_METHODS & trial.curves.keys() and abs(_rates(values).signal) < NO_SIGNAL:
        texts["caution"] = (
            "α + β is so near 1 that the data hold almost no information: no method can be trusted."
        )
    return texts


def _rates(values: Values, uneven: bool = True) -> ErrorRates:
    spreads = {name: values[name] if uneven else 0.0 for name in ("alpha_spread", "beta_spread")}
    return ErrorRates(values["alpha"], values["beta"], **spreads)


def _setup(values: Values) -> Setup:
    topology = recipe(values["topology"], values["n"], values)
    return Setup(topology, _rates(values), None if values["auto"] else values["cutoff"])


def _trial(values: Values) -> Trial:
    run = values["seed"], values["run"], degree_mode(values)
    return run_trial(
        _setup(values), *run, assumed=_rates(values, values["told"]), expected=values["expected"]
    )


def _spectrum(trial: Trial, values: Values) -> Spectrum:
    return spectrum(trial.measurement.detected.n_nodes, _rates(values, values["told"]))
