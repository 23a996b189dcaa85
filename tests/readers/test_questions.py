"""What a reader drops or merges, it asks about; and a node without answers never has degree 0 unasked."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.readers import read_layers, read_network
from tests.messages import refused
from tests.readers.reading import links, read, saved, workbook, zipped

PEOPLE = ["Ann", "Bo", "Cy", "Dee", "Eli", "Fay", "Gus", "Hal", "Ida", "Jo", "Kim", "Lee"]


def nominations(seed, ids):
    rng = np.random.default_rng(seed)
    others = {one: [other for other in ids if other != one] for one in ids}
    return {one: rng.choice(others[one], rng.integers(1, 5), replace=False).tolist() for one in ids}


def arcs(named):
    return {f"{one}>{other}" for one, others in named.items() for other in others}


def survey(named, place, filler=""):
    rows = [
        [one, 11 + at % 3, *others, *[filler] * (4 - len(others))]
        for at, (one, others) in enumerate(named.items())
    ]
    return pd.DataFrame(rows, columns=["pupil", "age", *map(place, range(1, 5))])


@pytest.mark.parametrize("ids", [PEOPLE, list(range(1, 25)), list(range(1001, 1090, 3))], ids=len)
@pytest.mark.parametrize(
    ("place", "filler"),
    [
        ("friend{}".format, ""),
        ("Q7_{}".format, "NA"),
        ("nom{}_w2".format, -99),
        (lambda at: ["First", "Second", "Third", "Fourth"][at - 1] + " choice", 0),
        (lambda at: "play" + "ABCD"[at - 1], 99),
    ],
)
def test_surveys(ids, place, filler):
    table = survey(named := nominations(1, ids), place, filler)
    for source in (table, table.to_csv(index=False)):
        net = read_network(source)
        assert (links(net), net.n_nodes) == (arcs(named), len(ids))
        assert net.report.asks == (() if isinstance(filler, str) else ("missing",))


def test_a_survey_with_its_answers_in_one_cell():
    named = nominations(2, PEOPLE)
    table = pd.DataFrame({"Time": "9:00", "Name": PEOPLE, "Who?": map(", ".join, named.values())})
    assert links(read(table.to_csv(index=False))) == arcs(named)


def test_a_survey_with_two_questions_or_waves():
    first, second = nominations(1, PEOPLE), nominations(2, PEOPLE)
    wide = survey(first, "friend{}".format).join(survey(second, "help{}".format).iloc[:, 2:])
    long = pd.concat(
        [survey(named, "friend{}".format).assign(wave=at) for at, named in enumerate([first, second], 1)]
    )
    for table in (wide, long):
        assert [links(net) for net in read_layers(table).values()] == [arcs(first), arcs(second)]
        assert read_network(table).report.asks == ("layer",)


def test_a_survey_as_pandas_writes_it_or_with_a_name_for_each_place():
    named = nominations(3, list(range(1, 25)))
    assert links(read(survey(named, "f{}".format, np.nan).to_csv())) == arcs(named)
    named = nominations(3, PEOPLE)
    net = read_network(survey(named, ["", "sits by", "plays with", "helps", "visits"].__getitem__))
    assert (links(net), net.report.asks) == (arcs(named), ("layer",))


@pytest.mark.parametrize("ids", [PEOPLE, list(range(1, 25))], ids=len)
def test_a_further_question_of_one_place_is_asked_about(ids):
    named = nominations(1, ids)
    table = survey(named, "friend{}".format).assign(avoids=ids[5:] + ids[:5], n_friends=3)
    net = read_network(table)
    assert (links(net), list(read_layers(table))) == (arcs(named), ["friend", "avoids"])
    assert net.report.asks == ("layer",)


def test_ratings_and_rankings_are_no_nominations():
    rng = np.random.default_rng(1)
    ranks = np.array([np.insert(rng.permutation(9) + 1, at, 0) for at in range(10)])
    for values in (ranks, rng.integers(0, 6, (10, 10))):
        table = pd.DataFrame(values, pd.RangeIndex(1, 11, name="id"), [f"V{at}" for at in range(1, 11)])
        assert read(table.to_csv(), top=20).report.format == "matrix"


LINKS = "from,to\na,b\nb,c\n"
ASKED = {
    "third node": ("from,to,via\na,b,c\nb,d,a\nc,d,e\n", {}, "columns", '"via"', (1, 3)),
    "neighbours": (
        "".join(f"{i} {(i + 1) % 9} {(i + 4) % 9}\n" for i in range(9)),
        {},
        "columns",
        '"column 3"',
        (1, 3),
    ),
    "rival scores": (
        "a,b,liver_score,lung_score\nx,y,0,1\ny,z,1,0\n",
        {},
        "weight",
        '"lung_score"',
        "lung_score",
    ),
    "rival at a cut": (
        "a,b,cor,pvalue\nx,y,.5,.01\ny,z,.2,.3\n",
        {"threshold": 0.4},
        "weight",
        '"pvalue"',
        "cor",
    ),
    "unread ties": ("from,to,k,l\na,b,0,1\nc,b,1,0\ne,f,0,0\n", {}, "weight", '"k", "l"', "k"),
    "waves": ("from,to,wave\na,b,1\nb,c,1\na,c,2\nc,d,2\n", {}, "layer", '"wave"', 2),
    "triples": ("a likes b\nb likes c\na fears c\nc fears d\n", {}, "layer", '"fears"', "merged"),
    "members": (zipped({"edges.csv": LINKS, "later.csv": LINKS}), {}, "member", '"later.csv"', "later.csv"),
    "sheets": (workbook(edges=[[1, 2], [2, 3]], more=[[1, 3], [3, 4]]), {}, "sheet", '"more"', "more"),
    "coded weight": ("from,to,weight\na,b,1\nb,c,2\nc,d,99\n", {}, "missing", "99", "none"),
    "minus one": ("from,to,weight\na,b,1\nb,c,-1\n", {}, "missing", "1 weight ", -1),
    "NA among names": ("from,to\nann,bo\nbo,NA\n", {}, "missing", '"NA"', "NA"),
}


@pytest.mark.parametrize(("content", "settings", "setting", "named", "answer"), ASKED.values(), ids=ASKED)
def test_a_question_names_what_was_found_and_its_setting_settles_it(
    content, settings, setting, named, answer
):
    report = read(content, False, **settings).report
    assert report.asks == (setting,)
    assert any(named in warning and setting in warning.options for warning in report.warnings)
    assert setting not in read(content, False, **settings, **{setting: answer}).report.asks


@pytest.mark.parametrize(
    "text",
    [
        "from,to,weight\na,b,1\nb,c,2\nc,d,3\nd,e,9\n",
        "from,to,weight,pvalue\na,b,1,0.1\nb,c,2,0\n",
        "from,to,from_type,to_type\na,b,x,y\nb,c,y,x\na,c,x,x\nb,d,y,y\n",
        "from,to,alias\na,b,a\nb,c,b\nc,d,c\n",
        "from,to\nUS,NA\nDE,NA\nUS,DE\n",
        "97 98\n98 100\n97 99\n100 99\n",
    ],
)
def test_clean_files_are_asked_nothing(text):
    net = read(text)
    assert (net.n_edges, net.report.warnings) == (text.count("\n") - text.startswith("from"), ())


def test_a_given_code_spares_the_node_of_that_number():
    assert links(read("i,j,tie\n1,9,1\n1,2,9\n2,9,1\n", missing=9)) == {"1-9", "2-9"}


@pytest.mark.parametrize("code", [9, 99, -1, np.nan])
def test_a_non_respondent_has_no_out_degree(code):
    true = nx.to_numpy_array(nx.gnp_random_graph(12, 0.3, seed=1, directed=True))
    coded, answered = np.where(np.arange(12)[:, None] == 4, code, true), np.delete(true, 4, 0)

    def observed(mode, **settings):
        fit = dr.correct(coded, alpha=0, beta=0, mode=mode, method="tsvd", **settings)
        return np.repeat(fit.observed.degree, fit.observed.count).tolist()

    assert observed("out") == sorted(answered.sum(axis=1))
    assert observed("in") == sorted(answered.sum(axis=0))
    assert observed("out", unmeasured="drop") == sorted(np.delete(answered, 4, 1).sum(axis=1))
    assert observed("out", unmeasured="zero") == sorted([0, *answered.sum(axis=1)])


def test_a_parcel_that_one_scan_lacks_counts_in_none():
    true = nx.gnp_random_graph(40, 0.2, seed=1)
    scans = np.zeros((3, 40, 40))
    for seed, scan in enumerate(scans):
        seen = dr.perturb(true, dr.ErrorRates(0.02, 0.2), seed)
        scan[seen.source, seen.target] = scan[seen.target, seen.source] = 1
    expected = dr.correct(list(np.delete(np.delete(scans, 7, 1), 7, 2)))
    scans[1, 7] = scans[1, :, 7] = np.nan
    fit = dr.correct(scans, layer="each")
    assert fit.rates == expected.rates and np.array_equal(fit.probability, expected.probability)


def test_correct_passes_on_the_questions_of_a_file_that_it_reads():
    stack = np.array([nx.to_numpy_array(nx.gnp_random_graph(40, 0.2, seed)) for seed in (1, 2)])
    assert dr.correct(stack, alpha=0.01, beta=0.1).warnings[0].code == "layer-guessed"
    assert not dr.correct(read_network(stack), alpha=0.01, beta=0.1).warnings
    series = saved(lambda file: np.save(file, np.random.default_rng(1).normal(size=(2, 60, 8))))
    assert dr.correct(series=series).warnings[0].code == "layer-guessed"


def with_column(name, values):
    rows = zip("abcabe", "bcddef", values.split() * 3, strict=False)
    return f"#node1\tnode2\t{name}\tcombined_score\n" + "".join("\t".join(row) + "\t0.9\n" for row in rows)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("experimentally_determined_interaction", "0.91 0"),
        ("experimentally_determined_interaction", "910 0"),
        ("interaction", "0.5 0.25"),
        ("relationship_strength", "1 2"),
        ("visit_count", "1 2"),
    ],
)
def test_a_column_of_scores_makes_no_layers(name, values):
    net = read(with_column(name, values))
    assert (net.n_edges, net.report.warnings) == (6, ())
    with refused("no-layers", "layer"):
        read(with_column(name, values), layer=1)


@pytest.mark.parametrize(
    ("name", "values"),
    [("interaction", "1 2"), ("tie_type", "1 2"), ("time", "0.5 1"), ("detected_interaction", "pp y2h")],
)
def test_codes_and_times_make_layers(name, values):
    assert read(with_column(name, values)).report.asks == ("layer",)
