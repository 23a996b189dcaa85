"""Messages name the controls of their view, leave users' text alone, and have working buttons."""

import io

import networkx as nx
import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import degrecon_core as dr
from degrecon_core.options.table import OPTIONS
from pages.widgets.form import views
from pages.widgets.text import inert
from tests.dashboard import charts, open_page, rerun, shown_codes
from tests.messages import the_warning
from tests.pages.test_knowledge import SCANS, SPARSE, concludes, press, says, upload

SAMPLES = np.random.default_rng(0).standard_normal((40, 30))


def table(values, header=""):
    np.savetxt(text := io.BytesIO(), values, "%.4f", ",", header=header, comments="")
    return text.getvalue()


def with_tests(content, **query):
    return upload(open_page("correct", way="tests", **query), content, label="Your")


def fixes(app):
    return [button for button in app.button if (button.key or "").startswith("fix-")]


def click(app, fix, prefix=""):
    (button,) = (button for button in fixes(app) if button.label == inert(prefix + fix.title))
    button.click()
    return rerun(app)


def refusal_of(**keywords):
    with pytest.raises(dr.InputError) as caught:
        dr.correct(**keywords)
    return caught.value


def test_a_readers_warning_is_ended_by_its_button():
    content = b"".join(b"n%d,n%d,%d\n" % (a, b, (-1) ** a * (a + b)) for a, b in nx.karate_club_graph().edges)
    app = upload(open_page("correct"), content)
    app.number_input("correct-read-top").set_value(20)
    (warning,) = (each for each in dr.read_network(content, top=20).report.warnings if each.fixes)
    assert warning.code in shown_codes(app) and len(fixes(app)) == len(warning.fixes)
    assert warning.code not in shown_codes(click(app, warning.fixes[0])) and not fixes(app)
    assert app.selectbox("correct-read-keep").value == warning.fixes[0].changes["keep"]


def test_a_readers_refusal_is_ended_by_its_button():
    app = upload(open_page("correct", fdr=0.1, recall=0.8), SCANS[0])
    app.selectbox("correct-read-directed").set_value("no")
    app.session_state["upload-correct"].values["pairs"] = "regulators"
    assert says(rerun(app).error, "“Pairs that could be linked: Any two nodes”")
    assert not press(app, "any two nodes").error
    assert concludes(app, dr.correct(SCANS[0], fdr=0.1, recall=0.8, directed=False, pairs="all"))


def test_a_refusal_of_the_correction_is_ended_by_its_button():
    app = open_page("correct", alpha=0.01, beta=0.1, method="tsvd", auto=0, cutoff=1.5)
    assert says(app.error, "“Cut-off”") and len(fixes(app)) == 1
    fixes(app)[0].click()
    assert not rerun(app).error and "corrected-histogram" in charts(app)


def test_a_button_says_what_the_file_holds():
    z = np.random.default_rng(0).standard_normal(780) + 5 * (np.arange(780) % 10 == 0)
    rows = (b"n%d,n%d,%.4f\n" % (*pair, z[at]) for at, pair in enumerate(nx.complete_graph(40).edges))
    content = b"source,target,z\n" + b"".join(rows)
    (fix,) = refusal_of(p_values=content).fixes
    app = with_tests(content, holds="p")
    assert app.error and not click(app, fix).error and app.query_params["holds"] == "z"


@pytest.mark.parametrize("page", ["correct", "compare"])
def test_a_button_gives_the_orientation_of_series(page):
    content = table(SAMPLES[:30])
    if page == "correct":
        app = with_tests(content, correlation="plain")
    else:
        app = upload(open_page("compare", kind="series"), content, label="**A**")
        upload(app, table(SAMPLES[10:]), label="**B**")
    assert says([*app.error, *app.warning], "“Nodes are in")
    press(app, "Each column is a node")
    assert app.query_params["nodes_in"] == "columns"
    assert not {"orientation-guessed", "orientation-unknown"} & {*shown_codes(app)}


def test_a_button_on_compare_changes_only_its_own_side():
    rates = {"a_alpha": 0.002, "a_beta": 0.5, "b_alpha": 0.3, "b_beta": 0.5}
    app = upload(upload(open_page("compare", **rates), SPARSE, label="**A**"), SPARSE, label="**B**")
    warning = the_warning(dr.correct(SPARSE, alpha=0.3, beta=0.5).warnings, "rates-do-not-fit")
    (fix,) = (fix for fix in warning.fixes if "fdr" in fix.changes)
    click(app, fix, "B: ")
    assert {"a_alpha": "0.002", "b_fdr": "0.3", "b_recall": "0.5"}.items() <= dict(app.query_params).items()
    assert not fixes(app) and "compared-histograms" in charts(app)


def test_a_column_that_is_named_like_an_option_is_shown_as_it_is():
    values = np.random.default_rng(0).standard_normal((200, 30))
    values[:, 3] = 7  # a constant column is named in a message
    names = [f"x{at}" for at in range(30)]
    names[3] = "n_samples"
    app = with_tests(table(values, ",".join(names)))
    messages = [*app.error, *app.warning]
    assert says(messages, '"n_samples"') and not says(messages, "“Samples”")


@pytest.mark.parametrize("holds", ["series", "p", "r"])
def test_each_option_that_a_view_offers_has_a_control_with_the_label_that_messages_use(holds):
    app = with_tests(table(SAMPLES), holds=holds, method="tsvd", auto=0)
    kinds = ("selectbox", "text_input", "number_input", "multiselect", "toggle", "slider")
    drawn = {control.label for kind in kinds for control in getattr(app, kind)}
    by_kind_of_file = {"series", "p_values", "mode", *(["listed_below"] if holds == "r" else [])}
    offered = views.options_of_tests(holds == "series") - by_kind_of_file
    if holds == "p":
        offered -= {"n_samples", "correlation", "min_correlation"}
    labels = {label for name in offered for label in views.LABELS_OF_TESTS.get(name, [OPTIONS[name].label])}
    assert labels - drawn == set()


def test_a_message_names_the_two_boxes_of_a_bipartite_network():
    def script():
        from degrecon_core.messages import phrase
        from pages.widgets.form.views import network_form
        from pages.widgets.messages import caution, in_terms_of
        from pages.widgets.upload.network import network_input
        from pages.widgets.upload.state import upload_state

        network_input("one")
        with in_terms_of(network_form(upload_state("one"))):
            caution(phrase("Set {n_nodes}[[, or raise {max_bytes}]]."))

    app = upload(rerun(AppTest.from_function(script, default_timeout=60)), b"source,target\na,x\nb,y\n")
    assert app.warning[-1].value == inert("Set “Nodes measured”.")
    app.session_state["upload-one"].values["pairs"] = "bipartite"
    assert rerun(app).warning[-1].value == inert("Set “First side” and “Second side”.")
    assert {"First side", "Second side"} <= {box.label for box in app.number_input}
