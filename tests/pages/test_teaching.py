import re

import plotly.graph_objects as go
import pytest

from degrecon_core.studies.setups import PAPER_SETUPS
from degrecon_core.studies.trial import run_trial
from tests.dashboard import charts, open_page, rerun

VIEWS = [
    *(("lessons", {"lesson": name}) for name in ("measuring", "one-node", "matrix", "cutoff", "bayes")),
    *(("lessons", {"lesson": "pitfalls", "case": case}) for case in ("wrong-alpha", "no-signal", "uneven")),
    ("lessons", {"lesson": "pitfalls", "case": "plausible"}),
    *(("paper", {"experiment": name}) for name in ("topologies", "node", "nodes", "robustness", "directed")),
]
each_view = pytest.mark.parametrize(("page", "view"), VIEWS, ids=["-".join(v.values()) for _, v in VIEWS])


def text(app):
    return " ".join(element.value for element in app.markdown)


def captions(app):
    return " ".join(
        frame["layout"]["meta"] for one in charts(app).values() for frame in one.get("frames", [])
    )


def address(app):
    return {name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()}


@each_view
@pytest.mark.slow
def test_a_view_draws_valid_figures_its_link_draws_them_again_and_a_malformed_link_is_reported(page, view):
    app = open_page(page, **view)
    figures = charts(app)
    assert figures and not app.error and not app.warning
    names = address(app).keys() - view.keys()
    junk = ["nan", "-1e9", "", "inf", "<b>"]
    spoilt = open_page(page, **view, **{name: junk[i % len(junk)] for i, name in enumerate(sorted(names))})
    assert len(spoilt.warning) == len(names)
    assert charts(spoilt) == figures

    app = open_page(page, **view, run=3, reveal=1)
    figures = charts(app)
    for figure in figures.values():
        go.Figure(figure | {"frames": figure.get("frames", [])[:2]})  # raises on any unknown attribute
        assert len({trace["uid"] for trace in figure["data"]}) == len(figure["data"])
        for slider in figure["layout"].get("sliders", []):
            frame = figure["frames"][slider["active"]]
            assert len(slider["steps"]) == len(figure["frames"]) > 10 and frame["traces"]
            for index, change in zip(frame["traces"], frame["data"], strict=True):
                assert change.items() <= figure["data"][index].items()
    assert charts(open_page(page, **address(app))) == figures
    assert not re.search(r"\de[+-]\d", f"{text(app)} {captions(app)}")


@pytest.mark.parametrize("experiment", ["topologies", "node", "nodes", "robustness", "directed"])
@pytest.mark.parametrize(("alpha", "beta"), [(0, 0), (0.5, 0.5), (1, 1)])
def test_extreme_rates_give_a_chart_or_a_message(experiment, alpha, beta):
    app = open_page("paper", experiment=experiment, alpha=alpha, beta=beta, n=10)
    if alpha + beta == 1:
        assert "α + β = 1" in " ".join([str(charts(app)), *(error.value for error in app.error)])
    else:
        assert charts(app) and not app.error
    assert any("α + β is above 1" in note.value for note in app.info) == (alpha + beta > 1)


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ({"lesson": "one-node", "k": 90}, "**Smaller.** Its mean detected degree is 81.9."),
        ({"lesson": "one-node", "alpha": 0.4, "beta": 0}, "**Larger.** Its mean detected degree is 57.6."),
        ({"lesson": "one-node", "alpha": 0, "beta": 0}, "**The same.**"),
        ({"lesson": "measuring", "alpha": 0.2}, "75 false links against 12 missed"),
        ({"lesson": "matrix", "alpha": 0, "beta": 0, "n": 20}, "**Under 10.** It goes from 1 to 1."),
        ({"lesson": "matrix", "alpha": 0.45, "beta": 0.45, "n": 40}, "floating point is off by over 1 %"),
        ({"lesson": "cutoff", "alpha": 0, "beta": 0}, "**Under 1.**"),
        ({"lesson": "cutoff", "alpha": 0.45, "beta": 0.45}, "**Over 100.**"),
        ({"lesson": "bayes"}, "**Lower.**"),
        ({"lesson": "bayes", "node": 1}, "**Higher.**"),
        ({"lesson": "bayes", "node": 50, "alpha": 0}, "**Within 1.**"),
        ({"lesson": "pitfalls"}, "**Worse.**"),
        ({"lesson": "pitfalls", "assumed": 0.07}, "**Better.**"),
        ({"lesson": "pitfalls", "case": "no-signal", "sum": 0.1}, "**Over 15.**"),
        ({"lesson": "pitfalls", "case": "no-signal", "sum": 1}, "nothing can be corrected"),
        ({"lesson": "pitfalls", "case": "plausible"}, "**Over 25 %.**"),
        ({"lesson": "pitfalls", "case": "uneven"}, "**Worse.**"),
        ({"lesson": "pitfalls", "case": "uneven", "told": 1}, "**Better.**"),
    ],
)
def test_answers_follow_the_controls(query, answer):
    assert answer in text(open_page("lessons", **query, reveal=1))


@pytest.mark.parametrize(
    ("view", "name", "value", "asked"),
    [
        ({"lesson": "one-node"}, "k", 12, "degree {} look"),
        ({"lesson": "pitfalls", "case": "wrong-alpha"}, "assumed", 0.03, "assume {}."),
        ({"lesson": "pitfalls", "case": "no-signal"}, "sum", 0.7, "At α + β = {},"),
        ({"lesson": "pitfalls", "case": "uneven"}, "spread", 0.11, "spread is {}."),
        ({"lesson": "pitfalls", "case": "plausible"}, "plausible", 0.4, "With {:.0%} of"),
    ],
)
def test_a_question_is_about_the_step_on_show(view, name, value, asked):
    for app in (open_page("lessons", **view), open_page("lessons", **view, **{name: value})):
        slider = next(iter(charts(app).values()))["layout"]["sliders"][0]
        shown = type(value)(slider["steps"][slider["active"]]["value"])
        assert asked.format(shown) in text(app).replace(" %", "%")
    assert shown == value


def test_reveal_takes_the_cutoff_to_0_which_the_question_is_about():
    app = open_page("lessons", lesson="cutoff", cutoff=0.3)
    app.toggle(key="lessons-reveal").set_value(True)
    assert "plain inversion" in charts(rerun(app))["cutoff"]["layout"]["meta"]


def test_the_answer_waits_for_the_reveal_and_marks_the_guess():
    app = open_page("lessons", present=1)
    assert "**Over 4 α.**" not in text(app) and "missed" not in captions(app)
    app.pills(key="guess-measuring").set_value("About α")
    app.toggle(key="lessons-reveal").set_value(True)
    assert "Not this time. **Over 4 α.**" in text(rerun(app)) and "missed" in captions(app)
    next(button for button in app.button if "Next" in button.label).click()
    assert {"present": "1", "reveal": "0"}.items() <= address(rerun(app)).items()


@pytest.mark.parametrize("view", [view for _, view in VIEWS[1:9]] + [{"lesson": "threshold"}], ids=str)
def test_no_figure_answers_the_question_before_the_reveal(view):
    app = open_page("lessons", **view)
    figure = next(iter(charts(app).values()))
    assert not re.search(r"on average|smallest\):|Distance from|detected histograms \d", captions(app))
    names = [trace["name"] for trace in figure["data"]]
    assert not re.search("distance|Best|Break-even|against|Posterior|column k|Dense, detected", str(names))
    assert view["lesson"] != "pitfalls" or not {"Original", "Bayes"} <= set(names)
    assert "cutoff=0" not in [frame["name"] for frame in figure["frames"]]


@pytest.mark.parametrize("kind", PAPER_SETUPS)
def test_a_topology_opens_at_its_published_parameters(kind):
    data = charts(open_page("paper", topology=kind))["topologies"]["data"]
    plotted = next(trace for trace in data if trace["name"] == "TSVD")
    published = run_trial(PAPER_SETUPS[kind], 1, methods=("tsvd",)).curves["tsvd"].outline()
    assert plotted["y"] == pytest.approx(published.probability)


def test_measuring_100_times_adds_bands_and_every_runs_distance():
    figures = charts(open_page("lessons", lesson="cutoff", many=1, reveal=1))
    assert [len(set(trace["x"])) > 30 for trace in figures["spread"]["data"]] == [True, True]
    band = next(trace for trace in figures["cutoff"]["data"] if trace["name"] == "TSVD, 90 % of runs")
    assert len(band["y"]) == 100
