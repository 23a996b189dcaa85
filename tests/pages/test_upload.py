"""The network input, on a page of its own."""

import pytest
from streamlit.testing.v1 import AppTest

from degrecon_core.readers import ReadOptions, staged
from pages.widgets.form.data import token
from tests.dashboard import shown_codes
from tests.readers.reading import links, workbook

WEIGHTED = b"from,to,other,score\na,b,x,0.9\nb,c,y,0.5\nc,d,x,0.1\n"


def script():
    import streamlit as st

    from pages.widgets.upload.network import network_input
    from pages.widgets.upload.report import import_report

    if st.session_state.get("elsewhere"):
        return
    key = st.session_state.get("key", "one")
    st.session_state["loaded"] = network_input(key, adding=key == "many")
    for loaded in st.session_state["loaded"]:
        import_report(loaded)


def run(app, settings_open=False):
    if settings_open:
        app.session_state["one-read-settings"] = True
    app.run()
    assert not app.exception, app.exception[0].stack_trace
    return app.session_state["loaded"]


def upload(app, content, name="net.csv"):
    app.file_uploader[0].set_value([(name, content, "text/csv")])
    return run(app)


@pytest.fixture
def app():
    app = AppTest.from_function(script, default_timeout=60)
    assert run(app) == []
    return app


@pytest.fixture
def parses(monkeypatch):
    calls, parse = [], staged.parse
    monkeypatch.setattr(staged, "parse", lambda *given: calls.append(1) or parse(*given))
    return calls


def test_the_link_count_follows_the_threshold_without_parsing_again(app, parses):
    (first,) = upload(app, WEIGHTED)
    app.number_input(key="one-read-threshold").set_value(0.4)
    (second,) = run(app)
    assert (first.data.n_edges, second.data.n_edges, second.options) == (3, 2, ReadOptions(threshold=0.4))
    assert any("2 undirected links" in caption.value for caption in app.caption)
    assert (token([first]) != token([second]), token(run(app)) == token([second]), len(parses)) == (
        True,
        True,
        1,
    )


def test_files_and_settings_outlast_a_failed_read_and_another_page(app):
    upload(app, WEIGHTED)
    app.selectbox(key="one-read-directed").select("yes")
    app.number_input(key="one-read-n_nodes").set_value(2)
    assert run(app) == [] and shown_codes(app) == ["node-count-mismatch"]
    assert "“Nodes measured”" in app.error[0].value and "4 nodes" in app.error[0].value
    for away in (True, False):
        app.session_state["elsewhere"] = away
        run(app)
    app.number_input(key="one-read-n_nodes").set_value(9)
    (loaded,) = run(app)
    assert (loaded.item.content, loaded.options, loaded.data.n_nodes) == (
        WEIGHTED,
        ReadOptions(True, n_nodes=9),
        9,
    )


def test_a_decision_opens_the_settings(app):
    rows = [["source", "target"], ["a", "b"]]
    assert upload(app, workbook(first=rows, second=[*rows, ["b", "c"]]), "book.xlsx") == []
    app.selectbox(key="one-read-sheet").select("second")
    assert run(app, settings_open=True)[0].data.n_edges == 2
    assert upload(app, WEIGHTED)[0].options == ReadOptions()  # the sheet belonged to the other file


def test_one_column_can_be_changed_alone(app):
    upload(app, WEIGHTED)
    run(app, settings_open=True)
    app.selectbox(key="one-read-second_column").select("other")
    (loaded,) = run(app, settings_open=True)
    assert (links(loaded.data), loaded.options.columns) == ({"a-x", "b-y", "c-x"}, ("from", "other"))


def test_a_node_list_can_be_uploaded(app):
    upload(app, WEIGHTED)
    run(app, settings_open=True)
    app.file_uploader[1].set_value(("all.txt", b"a\nb\nc\nd\ne\n", "text/plain"))
    (loaded,) = run(app, settings_open=True)
    assert (loaded.data.n_nodes, loaded.options.as_keywords()) == (5, {"nodes": "all.txt"})


def test_pasted_degrees(app):
    app.text_area[0].set_value("degree,count\n1,10\n2,5")
    app.button(key="one-read-text").click()
    assert run(app)[0].data.count.tolist() == [10, 5]


def test_measurements_gather_and_each_is_parsed_once(app, parses):
    app.session_state["key"] = "many"
    run(app)
    upload(app, WEIGHTED, "1.csv")
    app.number_input(key="many-read-top").set_value(1)
    before = upload(app, WEIGHTED + b"d,e,x,1\n", "2.csv")
    assert token(run(app)) == token(before)
    assert ([links(file.data) for file in before], len(parses)) == ([{"a-b"}, {"d-e"}], 2)


def test_another_visitor_sees_nothing(app):
    upload(app, WEIGHTED)
    assert run(AppTest.from_function(script, default_timeout=60)) == []


def test_a_question_brings_its_control_into_sight_and_layers_can_be_repeats(app):
    (merged,) = upload(app, b"from,to,wave\na,b,1\nb,c,1\na,b,2\na,c,2\n")
    assert merged.data.n_edges == 3 and "wave" in app.warning[0].value
    app.selectbox("one-read-layer").set_value("each")
    assert [links(file.data) for file in run(app)] == [{"a-b", "b-c"}, {"a-b", "a-c"}]
    app.selectbox("one-read-layer").set_value("2")
    assert links(run(app)[0].data) == {"a-b", "a-c"} and not app.warning
