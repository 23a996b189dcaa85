"""The Correct page's question: what the user says is kept, and nothing else is applied."""

import networkx as nx
import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import degrecon_core as dr
from degrecon_core import ErrorRates, correct_counts, perturb
from degrecon_core.model.text import readable
from degrecon_core.result.words import conclusion, verdict
from degrecon_core.studies import simulated_files
from pages.widgets.text import inert
from tests.dashboard import charts, open_page, rerun, shown_codes
from tests.files import TRUE, checked_pairs, edge_list
from tests.messages import codes

SCANS = [edge_list(perturb(TRUE, ErrorRates(0.03, 0.2), seed)) for seed in range(3)]
SPARSE = edge_list(perturb(nx.barabasi_albert_graph(400, 2, seed=1), ErrorRates(0.002, 0.5), 1))


def upload(app, *contents, label="measured network", stem="file"):
    uploader = next(each for each in app.file_uploader if label in each.label)
    files = [(f"{stem}-{i}.csv", content, "text/csv") for i, content in enumerate(contents)]
    uploader.set_value(files if uploader.proto.multiple_files else files[0])
    return rerun(app)


def says(elements, words):
    return any(words in element.value for element in elements)


def concludes(app, fit):
    return says(app.markdown, conclusion(fit))


def press(app, words):
    next(button for button in app.button if words in button.label).click()
    return rerun(app)


@pytest.mark.parametrize("way", ["reported", "rates", "repeats", "reference", "guess"])
def test_each_way_opens_on_a_simulated_example_and_finds_its_rates(way):
    app = open_page("correct", way=way, example="simulated", panel="rates")
    assert "corrected-histogram" in charts(app) and says(app.caption, "Simulated example")
    assert not app.error and not app.warning
    found = [float(rate) for rate in app.table[-1].value["Estimate"][:2]]
    assert found == pytest.approx([simulated_files.RATES.alpha, simulated_files.RATES.beta], rel=0.3)


@pytest.mark.parametrize("way", ["reported", "rates", "guess", "reference", "repeats"])
@pytest.mark.slow
def test_an_upload_is_shown_as_detected_until_the_user_says_something(way):
    app = upload(open_page("correct", **open_page("correct", way=way).query_params), SPARSE)
    (bars,) = charts(app)["detected-histogram"]["data"]
    shares = np.bincount(degrees := dr.read_network(SPARSE).degrees()) / len(degrees)
    assert bars["y"][:10] == pytest.approx(shares[:10]) and list(charts(app)) == ["detected-histogram"]
    assert says(app.info, "To correct this histogram")


def test_a_guess_starts_from_the_structures_bound_and_ranks_the_links():
    true = nx.relabel_nodes(nx.les_miserables_graph(), lambda name: f"<b>{name}")
    file = edge_list(perturb(true, ErrorRates(0.02, 0.2), 1))
    app = upload(open_page("correct", way="guess", panel="links"), file)
    assert says(app.info, "β cannot be found from one network")
    app.number_input("correct-recall").set_value(0.8)
    fit = dr.correct(file, recall=0.8, guess=True)
    assert concludes(rerun(app), fit) and says(app.caption, "upper bound")
    assert says(app.markdown, "often close triangles")
    app.text_input("link-search").set_value("valjean")
    own = fit.links.query("detected and (source == '<b>Valjean' or target == '<b>Valjean')")
    assert rerun(app).dataframe[-1].value["probability"].tolist() == own["probability"].tolist()
    hover = [text for trace in charts(app)["links"]["data"] for text in trace.get("hovertext", [])]
    assert "&lt;b&gt;Valjean" in hover and not any("<" in text for text in hover)


def test_the_first_example_shows_its_truth_and_a_real_ones_rates_are_called_made_up():
    traces = {trace["name"]: trace for trace in charts(open_page("correct"))["corrected-histogram"]["data"]}
    true, corrected = (np.array(traces[name]["y"][1:-1]) for name in ("True", "Corrected (Bayes)"))
    assert np.abs(corrected - true).sum() < np.abs(traces["Detected"]["y"] - true).sum() / 5
    assert says(open_page("correct", example="karate").caption, "made-up rates")


@pytest.mark.slow
def test_what_was_said_is_converted_afresh_for_each_total_and_file():
    app = upload(open_page("correct"), SPARSE)
    app.number_input("correct-fdr").set_value(30)
    app.number_input("correct-recall").set_value(0.5)
    assert concludes(rerun(app), dr.correct(SPARSE, fdr=0.3, recall=0.5))
    app.number_input("correct-read-n_nodes").set_value(700)
    app.selectbox("correct-read-directed").set_value("yes")
    assert concludes(rerun(app), dr.correct(SPARSE, fdr=0.3, recall=0.5, n_nodes=700, directed=True))
    assert list(charts(upload(app, SCANS[0], stem="other"))) == ["detected-histogram"]
    assert concludes(
        press(app, "last file's false discovery rate 0.3 and recall 0.5"),
        dr.correct(SCANS[0], fdr=0.3, recall=0.5),
    )


def test_a_new_file_does_not_inherit_the_last_ones_rates_even_under_its_name():
    app = upload(open_page("correct", alpha=0.03, beta=0.2, beta_spread=0.1), SCANS[0])
    assert concludes(app, dr.correct(SCANS[0], alpha=0.03, beta=0.2, beta_spread=0.1))
    assert says(upload(press(app, "Remove"), SCANS[1]).info, "fill in")
    app.number_input("correct-alpha").set_value(0.03)
    rerun(app).number_input("correct-beta").set_value(0.2)
    rerun(app)
    assert concludes(app, dr.correct(SCANS[1], alpha=0.03, beta=0.2))


@pytest.mark.slow
def test_a_refresh_asks_for_the_file_again():
    address = dict(upload(open_page("correct", fdr=0.3, recall=0.5), SPARSE).query_params)
    app = open_page("correct", **address)
    assert says(app.info, "Upload your file again") and not charts(app)
    assert concludes(upload(app, SPARSE), dr.correct(SPARSE, fdr=0.3, recall=0.5))
    app = press(open_page("correct", **address), "Show an example")
    assert says(app.caption, "true mean degree") and "fdr" not in app.query_params


def test_several_files_are_taken_as_repeats():
    app = upload(open_page("correct", way="reported"), *SCANS)
    assert concludes(app, dr.correct(SCANS)) and not says(app.caption, "Simulated")
    names = [trace["name"] for trace in charts(app)["corrected-histogram"]["data"]]
    assert "Detected in the average of 3 measurements" in names
    assert says(upload(app, SPARSE, stem="other").info, "fill in")  # a later file starts afresh


def test_two_files_are_kept_until_a_rate_is_given():
    app = upload(open_page("correct"), *SCANS[:2])
    assert shown_codes(app) == ["rates-unknown"] and list(charts(app)) == ["detected-histogram"]
    app.get_by_key("correct-known").set_value("alpha")
    rerun(app).number_input("correct-alpha").set_value(0.03)
    assert concludes(rerun(app), dr.correct(SCANS[:2], alpha=0.03))


def test_one_upload_serves_the_reported_rates_and_the_reference():
    app = upload(open_page("correct", precision=0.8, recall=0.7), SCANS[0])
    assert concludes(app, dr.correct(SCANS[0], precision=0.8, recall=0.7))
    app.get_by_key("correct-way").set_value("reference")
    upload(rerun(app), checked_pairs(40), label="reference")
    assert concludes(app, dr.correct(SCANS[0], reference=checked_pairs(40)))


@pytest.mark.parametrize(
    ("query", "total", "button", "meant"),
    [
        ({"alpha": 0.3, "beta": 0.5}, False, "as a false discovery rate", {"fdr": 0.3, "recall": 0.5}),
        ({"alpha": 0.998, "beta": 0.5}, False, "as specificity and recall", {"alpha": 0.002, "beta": 0.5}),
        ({"alpha": 0.0, "beta": 0.6}, True, "missing from the list", {"alpha": 0.0, "beta": 0.6}),
    ],
)
@pytest.mark.slow
def test_a_remedy_is_a_button_that_ends_the_warning(query, total, button, meant):
    app = upload(open_page("correct", **query), SPARSE)
    if total:
        app.number_input("correct-read-n_nodes").set_value(dr.read_network(SPARSE).n_nodes)
    assert len(rerun(app).warning) == 1
    assert concludes(press(app, button), dr.correct(SPARSE, **meant)) and not app.warning


@pytest.mark.parametrize(
    ("measured", "reference", "code"),
    [
        (SCANS[0], b"![x](y),<b>b</b>,1\n<b>b</b>,c,0\n", "reference-labels-differ"),
        (SCANS[0], b"\x00\x01\x02", "encoding-wrong"),
        (b"degree,count\n1,50\n2,40\n", checked_pairs(10), "links-needed"),
        (b"\x00\x01\x02", checked_pairs(10), "encoding-wrong"),
    ],
    ids=["other labels", "damaged reference", "degrees", "damaged measurement"],
)
def test_bad_uploads_are_refused_and_never_replaced_by_the_example(measured, reference, code):
    app = upload(upload(open_page("correct", way="reference"), measured), reference, label="reference")
    assert app.error and code in shown_codes(app) and "corrected-histogram" not in charts(app)
    assert not says(app.caption, "Simulated")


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
        ({"way": "guess", "alpha": 0.5, "beta": 0.5}, True),
    ],
)
def test_extreme_settings_give_a_chart_or_a_refusal(query, refused):
    app = open_page("rates", **query)
    assert (bool(app.error), "corrected-histogram" in charts(app)) == (refused, not refused)


@pytest.mark.parametrize("query", [{"way": "<x>"}, {"fdr": "nan"}, {"recall": "7"}, {"figure": ""}])
def test_a_malformed_link_is_reported_and_ignored(query):
    app = open_page("rates", **query)
    assert (
        says(app.warning, "was ignored")
        and charts(app)["corrected-histogram"] == charts(open_page("rates"))["corrected-histogram"]
    )


def test_a_range_that_runs_backwards_or_holds_no_signal_is_refused():
    hopeless = {"alpha_low": 0.9, "alpha_high": 1, "beta_low": 0.9, "beta_high": 1}
    assert "rates-impossible" in shown_codes(open_page("rates", way="guess", **hopeless))
    backwards = open_page("rates", way="guess", alpha_low=0.5, alpha_high=0.1)
    assert "invalid-value" in shown_codes(backwards) and says(backwards.error, "0.5")


def test_a_typed_range_holds_until_the_guess_changes():
    app = open_page(
        "correct",
        way="guess",
        terms="rates",
        example="simulated",
        errors="independent",
        alpha_high=0.4,
        beta_low=0.25,
        beta_high=0.25,
    )
    assert "Ruled out" in [trace["name"] for trace in charts(app)["sensitivity-mean"]["data"]]
    app.number_input("correct-alpha").set_value(0.0)
    assert rerun(app).number_input("correct-alpha_high").value < 0.1


@pytest.mark.parametrize("spread", [0, 0.1])
def test_the_counts_panel_shows_the_librarys_numbers_or_its_reason(spread):
    def script(spread):
        import networkx as nx

        from degrecon_core import correct
        from degrecon_core.model.network import as_network
        from pages.correcting.counts import counts_panel

        karate = as_network(nx.karate_club_graph())
        counts_panel(correct(karate, alpha=0.01, beta=0.2, beta_spread=spread, errors="independent"), karate)

    app = rerun(AppTest.from_function(script, args=(spread,), default_timeout=60))
    if spread:
        assert (
            shown_codes(app) == ["option-not-applicable"]
            and says(app.info, "“Spread of β”")
            and not app.table
        )
    else:
        triangles = correct_counts(nx.karate_club_graph(), ErrorRates(0.01, 0.2)).triangles
        assert app.table[0].value.loc["Triangles"].tolist()[:2] == ["45", readable(triangles.estimate)]


@pytest.mark.slow
def test_the_network_chooses_the_model_unless_the_user_does_and_every_panel_follows():
    cliques = edge_list(perturb(nx.connected_caveman_graph(12, 6), ErrorRates(0, 0), 1))
    app = upload(open_page("correct", fdr=0.3, recall=0.5, panel="counts"), cliques)
    fit = dr.correct(cliques, fdr=0.3, recall=0.5)
    assert says(app.markdown, verdict(fit).change) and says(app.caption, inert(verdict(fit).model))
    assert shown_codes(app) == codes(fit.warnings) == ["total-unknown"]
    assert list(app.table[-1].value.index) == ["Links", "Density", "Two-stars"]
    links = fit.mean_degree().estimate * fit.n_nodes.estimate / 2
    assert app.table[-1].value.loc["Links", "Estimate"] == readable(links)
    app.get_by_key("correct-panel").set_value("sensitivity")
    assert says(rerun(app).markdown, "With structured errors")
    app.get_by_key("correct-errors").set_value("independent")
    assert concludes(rerun(app), dr.correct(cliques, fdr=0.3, recall=0.5, errors="independent"))
    assert "rates-do-not-fit" in shown_codes(app)


@pytest.mark.slow
def test_a_range_is_typed_kept_in_the_address_and_switched_off():
    app = upload(open_page("correct", fdr=0.3, recall=0.4), SPARSE)
    app.toggle("correct-ranges").set_value(True)
    rerun(app).number_input("correct-recall_to").set_value(60)
    fit = dr.correct(SPARSE, fdr=0.3, recall=(0.4, 0.6))
    assert concludes(rerun(app), fit)
    again = upload(open_page("correct", **app.query_params | {"panel": "sensitivity"}), SPARSE)
    assert concludes(again, fit) and again.number_input("correct-recall_high").value == 0.6
    app.number_input("correct-recall").set_value(0.7)
    assert says(rerun(app).info, "lower end") and "corrected-histogram" not in charts(app)
    app.number_input("correct-recall").set_value(0.4)
    rerun(app).toggle("correct-ranges").set_value(False)
    assert concludes(rerun(app), dr.correct(SPARSE, fdr=0.3, recall=0.5))


@pytest.mark.slow
def test_only_a_guess_gives_ranges_and_a_fix_keeps_them():
    app = upload(open_page("correct", way="guess", fdr=0.3, recall=0.5, panel="code"), SPARSE)
    assert concludes(app, dr.correct(SPARSE, fdr=0.3, recall=0.5, guess=True))
    app = upload(open_page("correct", alpha="0.2:0.4", beta="0.4:0.5"), SPARSE)
    assert concludes(
        press(app, "as a false discovery"), dr.correct(SPARSE, fdr=(0.2, 0.4), recall=(0.5, 0.6))
    )


@pytest.mark.parametrize(
    "known",
    [
        {"precision": (0.7, 0.9), "beta": (0.1, 0.3)},
        {"alpha": 0.02, "beta": 0.2, "guess": True},
        {"recall": 0.8, "guess": True},
        {"recall": 0.8},
    ],
)
@pytest.mark.slow
def test_a_saved_range_or_guess_opens_with_the_same_intervals(known, tmp_path):
    fit = dr.correct(edge_list(perturb(nx.les_miserables_graph(), ErrorRates(0.02, 0.2), 1)), **known)
    dr.save(fit, saved := tmp_path / "analysis.degrecon")
    app = open_page("correct")
    app.file_uploader[0].set_value([(saved.name, saved.read_bytes(), "application/zip")])
    assert says(rerun(app).markdown, "{:.2f} ({:.2f} to {:.2f})".format(*fit.mean_degree()))
