import numpy as np
import pytest

from degrecon_core.studies.setups import PAPER_SETUPS
from degrecon_core.studies.trial import run_trial
from tests.dashboard import charts, open_page, rerun

EXTREMES = {
    "alpha": [0, 0.0001, 0.5, 1],
    "beta": [0, 0.5, 0.99, 1],
    "cutoff": [0.01, 1.5],
    "n": [10, 10, 11, 1000],
    "topology": list(PAPER_SETUPS),
    "degree": ["undirected", "out", "in"],
    "ring": [2, 40],
    "links": [1, 20],
    "seed": [0, 10**9],
    **{
        name: [0, 1]
        for name in ("p", "p1", "p2", "p3", "between", "rewiring", "told", "auto", "expected", "sides")
    },
    **{name: [1, 10] for name in "xyz"},
    **{name: [0, 0.5] for name in ("alpha_spread", "beta_spread")},
}


def curves(app):
    return {trace["uid"]: (trace["x"], trace["y"]) for trace in charts(app)["explore"]["data"]}


@pytest.mark.parametrize("name", PAPER_SETUPS)
def test_a_preset_shows_the_papers_set_up(name):
    app = open_page("explore", n=50, p=0.7, alpha_spread=0.1)
    app.button_group(key="preset").set_value(name)
    shown, expected = curves(rerun(app)), run_trial(PAPER_SETUPS[name], seed=1).curves
    assert list(shown) == ["true", "detected", "tsvd", "nnls", "bayes"]
    for curve, (x, y) in shown.items():
        np.testing.assert_allclose(y, expected[curve].at(np.array(x)), atol=1e-6)


def test_the_address_reproduces_the_view():
    app = open_page("explore", topology="small-world", degree="in", alpha=0.037, expected=1)
    app.slider(key="explore-rewiring").set_value(0.9)
    rerun(app).button[0].click()
    address = rerun(app).query_params
    assert (address["alpha"], address["rewiring"], address["run"]) == ("0.037", "0.9", "1")
    assert charts(open_page("explore", **address)) == charts(app)


def test_measuring_again_keeps_the_true_network():
    app = open_page("explore")
    before = curves(app)
    app.button[0].click()
    after = curves(rerun(app))
    assert (after["true"] == before["true"], after["detected"] == before["detected"]) == (True, False)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"alpha": 0.3, "beta": 0.7}, "say nothing about the true network"),
        ({"cutoff": 1.5}, "no singular value"),
    ],
)
def test_a_refusal_leaves_the_measurement_on_show(query, message):
    app = open_page("explore", **query)
    assert message in app.error[0].value
    assert {"true", "detected"} <= set(curves(app)) and "tsvd" not in curves(app)


def test_rates_with_almost_no_signal_are_flagged():
    assert "almost no information" in open_page("explore", alpha=0.5, beta=0.48).warning[0].value


def test_the_size_used_is_stated():
    assert any(
        "99 nodes (this shape cannot have 100)" in m.value
        for m in open_page("explore", topology="communities").markdown
    )


@pytest.mark.parametrize("seed", range(30))
def test_extremes_give_a_chart_or_a_message(seed):
    rng = np.random.default_rng(seed)
    app = open_page(
        "explore", **{name: values[rng.integers(len(values))] for name, values in EXTREMES.items()}
    )
    assert not any("was ignored" in warning.value for warning in app.warning)
    assert charts(app) or app.error


@pytest.mark.parametrize("page", ["explore", "correct"])
@pytest.mark.parametrize("junk", ["", "nan", "-1", "1e999", "9" * 5000, "![x](http://127.0.0.1/x)", "٣x"])
def test_malformed_addresses_are_reported_and_ignored(page, junk):
    good = open_page(page)
    app = open_page(page, **dict.fromkeys([*good.query_params, "unknown"], junk))
    assert sum("was ignored" in warning.value for warning in app.warning) == len(good.query_params)
    assert charts(app) == charts(good)
