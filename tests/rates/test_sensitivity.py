import numpy as np
import plotly.graph_objects as go
import pytest

from degrecon_core import ErrorRates, InputError, perturb
from degrecon_core.figures.sensitivity import mean_figure, range_figure
from degrecon_core.model.topologies import Random
from degrecon_core.routes.rates.independent import reconstruct
from degrecon_core.studies.sensitivity import plausible_ranges, sensitivity

SEEN = perturb(Random(300, p=0.1).build(1), ErrorRates(0.02, 0.2), 1)


@pytest.fixture(scope="module")
def study():
    return sensitivity(SEEN, (0.02, 0.18), (0.2, 0.9), steps=(3, 2))


def test_allowed_means_follow_the_inverted_mean_of_the_model(study):
    allowed = study.allowed
    expected = (SEEN.degrees().mean() - 299 * allowed["alpha"]) / (1 - allowed["alpha"] - allowed["beta"])
    assert allowed["mean_degree"].tolist() == pytest.approx(expected.tolist(), rel=0.05)
    assert allowed.iloc[0][["alpha", "beta"]].tolist() == [0.02, 0.2]


def test_more_false_links_than_were_detected_and_no_signal_are_ruled_out(study):
    table = study.table
    assert table[table["alpha"] == 0.18]["ruled_out"].all()
    assert table[table["alpha"] + table["beta"] >= 1]["mean_degree"].isna().tolist() == [True, True]
    assert f"rule out {table['ruled_out'].sum()} of the 6" in study.summary


def test_the_envelope_holds_the_correction_at_the_true_rates(study):
    fit = reconstruct(SEEN, ErrorRates(0.02, 0.2))
    degree, detected, low, high = study.envelope()
    assert np.all((low <= fit.distribution.at(degree)) & (fit.distribution.at(degree) <= high))
    assert degree @ detected == pytest.approx(SEEN.degrees().mean())
    degree, detected, _, _ = study.envelope(tail=True)
    assert detected == pytest.approx([np.mean(SEEN.degrees() >= k) for k in degree])


def test_a_range_that_is_wholly_ruled_out_says_so_and_can_be_drawn(study):
    none = sensitivity(SEEN, (0.3, 0.4), (0.1, 0.1), steps=(2, 1))
    assert "every combination" in none.summary and none.extremes() == []
    for each in (none, study):
        for drawn in (range_figure(each), range_figure(each, tail=True), mean_figure(each)):
            assert "Detected" in [trace.name for trace in go.Figure(drawn).data]


def test_a_wide_range_is_stepped_by_equal_factors():
    table = sensitivity(SEEN, (1e-6, 1e-2), (0, 0), steps=(3, 3)).table
    assert table["alpha"].tolist() == [1e-6, 1e-4, 1e-2]


def test_first_ranges_follow_the_standard_errors_where_there_are_any():
    assert plausible_ranges(ErrorRates(0.01, 0.5, alpha_se=0.001)) == ((0.008, 0.012), (0.333, 0.667))


@pytest.mark.parametrize(
    ("alpha", "beta", "message"),
    [
        ((0.1, 0.01), (0, 0), "backwards"),
        (0.1, (0, 0), "two numbers"),
        ((0, 5), (0, 0), "from 0 to 1"),
        ((0.6, 0.7), (0.5, 0.6), "whole range"),
    ],
)
def test_bad_ranges_are_refused(alpha, beta, message):
    with pytest.raises(InputError, match=message):
        sensitivity(SEEN, alpha, beta)
