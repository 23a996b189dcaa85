"""The table of options against the signatures that it describes, and against calls with wrong values."""

import inspect
from dataclasses import fields

import networkx as nx
import numpy as np
import pytest

import degrecon_core as dr
from degrecon_core.analysis.request import Design
from degrecon_core.options.table import OPTIONS, Group, names_in
from degrecon_core.readers import ReadOptions
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings
from tests.messages import refused, the_warning

KARATE = nx.karate_club_graph()
LINKS = b"source,target\na,b\nb,c\nc,d\nd,a\n"
RATES = {"alpha": 0.01, "beta": 0.1}
SERIES = np.random.default_rng(1).standard_normal((100, 8))
P_VALUES = np.random.default_rng(1).uniform(size=(30, 30))


def keywords_of(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


@pytest.mark.parametrize(
    ("record", "groups"),
    [
        (ReadOptions, [Group.READING]),
        (Knowledge, [Group.FALSE_LINKS, Group.MISSED_LINKS, Group.RATE_DETAILS, Group.EVIDENCE]),
        (Procedure, [Group.STATISTICS, Group.CORRELATING]),
        (Settings, [Group.METHOD]),
        (Design, [Group.COMPARING]),
    ],
)
def test_each_record_has_the_options_of_its_groups(record, groups):
    assert {field.name for field in fields(record)} - {"given"} == set(names_in(*groups))


def test_the_signatures_have_the_tables_options_and_defaults():
    elsewhere = {*names_in(Group.READING, Group.COMPARING), "read_degrees", "rates_source", "level"} - {
        "complete"
    }
    assert keywords_of(dr.correct).keys() == OPTIONS.keys() - elsewhere
    assert inspect.signature(dr.read_network).parameters.keys() >= set(names_in(Group.READING))
    for function in (dr.correct, dr.compare, dr.reconstruct, dr.read_network, dr.read_degrees):
        for name, default in keywords_of(function).items():
            assert default in (None, OPTIONS[name].default), (function, name)


@pytest.mark.parametrize("name", [*keywords_of(dr.correct), *names_in(Group.READING)])
def test_no_value_of_any_type_escapes_as_another_exception(name):
    """Some are accepted, as `sheet=10` is. The sweep must still meet a refusal or a warning."""
    group = OPTIONS[name].group
    given = {"data": LINKS} | RATES
    if group is Group.CORRELATING:
        given = {"series": SERIES}
    elif group is Group.STATISTICS:
        given = {"p_values": np.corrcoef(SERIES.T), "statistic": "r", "n_samples": 100}
    elif group is Group.INPUT:
        given = {}
    elif name.startswith(("reference", "only_checked")):
        given = {"data": LINKS, "reference": LINKS}
    objections = 0
    for value in ("10", -1.5, [1, "a"], {"a": 1}, object(), np.zeros((2, 2)), float("nan"), 3j):
        try:
            objections += bool(dr.correct(**given | {name: value}).warnings)
        except dr.InputError as error:
            assert error.code != "unspecified"
            objections += 1
    assert objections


@pytest.mark.parametrize(
    "wrong",
    [{"partners": "10"}, {"cutoff": "0.5"}, {"only_checked": "no"}, {"progress": 1}, {"mode": None}],
    ids=str,
)
def test_a_wrong_type_is_refused_by_name(wrong):
    with refused("invalid-value", *wrong):
        dr.correct(KARATE, **RATES | wrong)


@pytest.mark.parametrize(
    ("given", "inapplicable"),
    [
        ({"data": KARATE} | RATES, {"min_correlation": 0.3}),
        ({"data": KARATE} | RATES, {"only_checked": True}),
        ({"data": KARATE, "reference": KARATE}, {"recall": 0.5}),
        ({"data": [1, 2, 2, 1]} | RATES, {"directed": True}),
        ({"series": SERIES}, {"fdr": 0.1}),
        ({"series": SERIES}, {"n_samples": 100}),
        ({"series": SERIES}, {"top": 5}),
        ({"series": SERIES, "min_correlation": 0.3}, {"threshold": 0.05}),
        ({"p_values": P_VALUES}, {"transform": "rank"}),
        ({"p_values": P_VALUES}, {"n_samples": 100}),
        ({"p_values": P_VALUES}, {"keep": "below"}),
    ],
)
def test_what_release_1_3_refused_is_refused(given, inapplicable):
    with refused("option-not-applicable", *inapplicable) as caught:
        dr.correct(**given | inapplicable)
    assert caught.value.fixes[0].changes == dict.fromkeys(inapplicable)


def test_a_spread_of_0_counts_as_not_given():
    fit = dr.correct(KARATE, reference=KARATE.subgraph(range(20)), alpha_spread=0, layer="a")
    assert the_warning(fit.warnings, "option-ignored").options == ("layer",)
