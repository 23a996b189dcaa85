import networkx as nx
import pytest
from streamlit.testing.v1 import AppTest

from degrecon_core import (
    ErrorRates,
    correct_counts,
    perturb,
    rates_from_reference,
    rates_from_replicates,
    rates_from_reported,
    read_network,
)
from degrecon_core.result.numbers import readable
from degrecon_core.studies import simulated_files as examples
from tests.dashboard import charts, open_page, rerun
from tests.rates.files import TRUE, checked_pairs, edge_list

SCANS = [edge_list(perturb(TRUE, ErrorRates(0.03, 0.2), seed)) for seed in range(3)]


def upload(app, label, *contents):
    uploader = next(each for each in app.file_uploader if each.label.startswith(label))
    files = [(f"file-{i}.csv", content, "text/csv") for i, content in enumerate(contents)]
    uploader.set_value(files if uploader.proto.multiple_files else files[0])
    return rerun(app)


def shown(app):
    return [metric.value for metric in app.metric[:2]]


def as_shown(estimate):
    return [readable(estimate.rates.alpha), readable(estimate.rates.beta)]


def says(elements, words):
    return any(words in element.value for element in elements)


def carry(app):
    next(button for button in app.button if button.label == "Correct with these rates").click()
    return rerun(app)


@pytest.mark.parametrize("way", ["reported", "repeats", "reference", "guess"])
def test_each_way_opens_on_a_simulated_example_and_leads_to_its_correction(way):
    app = open_page("rates", way=way)
    assert charts(app) and says(app.caption, "Simulated example") and not app.error and not app.warning
    carry(app)
    found = [app.number_input(f"correct-{name}").value for name in ("alpha", "beta")]
    assert found == pytest.approx([examples.RATES.alpha, examples.RATES.beta], rel=0.3)
    assert says(app.caption, "simulated-1.csv") or way == "repeats"
    assert says(app.caption, "Simulated example") and charts(app) and not app.error


def test_repeats_carry_their_files_rates_errors_and_source():
    app = upload(open_page("rates", way="repeats"), "Measurements", *SCANS)
    expected = rates_from_replicates(map(read_network, SCANS))
    assert shown(app) == as_shown(expected) and not says(app.caption, "Simulated")
    carry(app)
    assert {name: app.number_input(f"correct-{name}").value for name in vars(expected.rates)} == vars(
        expected.rates
    )
    assert says(app.caption, "Read: 3 files") and says(app.caption, expected.source)


def test_two_files_are_kept_until_a_rate_is_given():
    app = upload(open_page("rates", way="repeats"), "Measurements", *SCANS[:2])
    assert says(app.error, "Give α or β") and not app.metric
    app.get_by_key("rates-known").set_value("alpha")
    assert shown(rerun(app)) == as_shown(rates_from_replicates(map(read_network, SCANS[:2]), alpha=0.03))


def test_one_upload_serves_the_reported_figures_and_the_reference():
    app = upload(open_page("rates", figure="precision", precision=0.8, recall=0.7), "Your measured", SCANS[0])
    assert shown(app) == as_shown(rates_from_reported(read_network(SCANS[0]), precision=0.8, recall=0.7))
    app.get_by_key("rates-way").set_value("reference")
    assert says(rerun(app).info, "Now upload a reference")
    upload(app, "Your reference", checked_pairs(40))
    assert shown(app) == as_shown(rates_from_reference(read_network(SCANS[0]), checked_pairs(40)))


def test_the_upload_of_the_correct_page_comes_along_and_can_be_removed():
    app = upload(open_page("correct"), "Your measured", SCANS[0])
    rerun(app.switch_page("pages/rates.py"))
    assert says(app.caption, "file-0.csv") and not says(app.caption, "Simulated")
    app.button("rates-remove-0").click()
    assert says(rerun(app).caption, "Simulated")


@pytest.mark.parametrize(
    ("measured", "reference", "message"),
    [
        (SCANS[0], b"![x](y),<b>b</b>,1\n<b>b</b>,c,0\n", "shares no node label"),
        (SCANS[0], b"\x00\x01\x02", "In the reference"),
        (b"degree,count\n1,50\n2,40\n", checked_pairs(10), "needs the links"),
        (b"\x00\x01\x02", checked_pairs(10), ""),
    ],
    ids=["other labels", "damaged reference", "degrees", "damaged measurement"],
)
def test_bad_uploads_are_refused_and_never_replaced_by_the_example(measured, reference, message):
    app = upload(
        upload(open_page("rates", way="reference"), "Your measured", measured), "Your ref", reference
    )
    assert says(app.error, message) and not app.metric and not says(app.caption, "Simulated")


@pytest.mark.parametrize(
    ("query", "refused"),
    [
        ({"fdr": 0, "recall": 1}, False),
        ({"fdr": 1, "recall": 1}, True),
        ({"recall": 0}, True),
        ({"figure": "specificity", "specificity": 0.1, "recall": 1}, False),
        ({"way": "repeats", "known": "beta", "beta": 0}, False),
        ({"way": "repeats", "known": "alpha", "alpha": 1}, True),
        ({"way": "guess", "alpha": 0, "beta": 0, "tail": 1}, False),
        ({"way": "guess", "alpha": 0.9, "beta": 0, "tail": 1}, False),
        ({"way": "guess", "alpha": 1, "beta": 1}, True),
        ({"way": "guess", "alpha_low": 0.5, "alpha_high": 0.1}, True),
    ],
)
def test_extreme_settings_give_a_chart_or_a_refusal(query, refused):
    app = open_page("rates", **query)
    assert (bool(app.error), bool(charts(app))) == (refused, not refused)


@pytest.mark.parametrize("query", [{"way": "<x>"}, {"fdr": "nan"}, {"recall": "7"}, {"figure": ""}])
def test_a_malformed_link_is_reported_and_ignored(query):
    app = open_page("rates", **query)
    assert says(app.warning, "was ignored") and shown(app) == shown(open_page("rates"))


def test_a_typed_range_holds_until_the_guess_changes():
    app = open_page("rates", way="guess", alpha_high=0.4, beta_low=0.25, beta_high=0.25)
    assert "Ruled out" in [trace["name"] for trace in charts(app)["sensitivity-mean"]["data"]]
    app.number_input("rates-alpha").set_value(0.0)
    assert rerun(app).number_input("rates-alpha_high").value == 0


@pytest.mark.parametrize("spread", [0, 0.1])
def test_the_counts_panel_shows_the_librarys_figures_or_its_reason(spread):
    def script(spread):
        import networkx as nx

        from degrecon_core import ErrorRates
        from degrecon_core.model.network import as_network
        from pages.correcting.counts import counts_panel

        counts_panel(as_network(nx.karate_club_graph()), ErrorRates(0.01, 0.2, beta_spread=spread), "token")

    app = rerun(AppTest.from_function(script, args=(spread,), default_timeout=60))
    if spread:
        assert says(app.info, "set both spreads to 0") and not app.table
    else:
        triangles = correct_counts(nx.karate_club_graph(), ErrorRates(0.01, 0.2)).triangles
        assert app.table[0].value.loc["Triangles"].tolist()[:2] == ["45", readable(triangles.estimate)]
