"""The two parts of the Explore page that follow its sliders."""

from contextlib import suppress
from typing import Any

import streamlit as st

from degrecon_core import ErrorRates, InputError
from degrecon_core.diagnostics.warnings import NO_SIGNAL
from degrecon_core.estimators.paper.spectrum import spectrum
from degrecon_core.figures.trial import curves_figure, singular_values_figure
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.trial import COMPARED_METHODS, Trial, run_trial
from pages.widgets.chart import chart
from pages.widgets.scores import scores, what_happened
from pages.widgets.settings import let_it_paint
from pages.widgets.text import caution, refusal
from pages.widgets.topology import degree_mode, recipe


def histograms(values: dict[str, Any]) -> None:
    trial = _trial(values, values["expected"])
    with st.container():
        for message in trial.refusals:
            refusal(message)
        if COMPARED_METHODS & trial.curves.keys() and abs(_rates(values).signal) < NO_SIGNAL:
            caution("α + β is so near 1 that the data hold almost no information: no method can be trusted.")
    mode = None if values["degree"] == "undirected" else values["degree"]
    chart(curves_figure(trial.curves, trial.span, mode, height=480), "explore")
    let_it_paint()
    scores(trial)
    what_happened(trial, values["n"])


def singular_values(values: dict[str, Any]) -> None:
    with suppress(InputError):  # the part above has shown it
        trial = _trial(values)
        if trial.cutoff is None:
            return
        singular = spectrum(trial.measurement.detected.n_nodes, _rates(values, values["told"]))
        which = "The chosen cut-off" if values["auto"] else "The cut-off"
        st.subheader(
            f"{which} {trial.cutoff:g} keeps {singular.rank(trial.cutoff)} "
            f"of {len(singular.matrix):,} singular values",
            anchor=False,
            help="A maps the true histogram to the detected one. Each singular value is how much of one "
            "pattern survives measuring; undoing a small one magnifies noise. Those below 0.0005 are hidden.",
        )
        chart(singular_values_figure(singular.values, trial.cutoff), "singular-values")


def _rates(values: dict[str, Any], uneven: bool = True) -> ErrorRates:
    spreads = {name: values[name] * uneven for name in ("alpha_spread", "beta_spread")}
    return ErrorRates(values["alpha"], values["beta"], **spreads)


def _trial(values: dict[str, Any], expected: bool = False) -> Trial:
    topology = recipe(values["topology"], values["n"], values)
    setup = Setup(topology, _rates(values), None if values["auto"] else values["cutoff"])
    run = values["seed"], values["run"], degree_mode(values)
    return run_trial(setup, *run, assumed=_rates(values, values["told"]), expected=expected)
