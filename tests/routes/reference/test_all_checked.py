"""A reference that covers every pair that counts, and the unchecked rest."""

import pytest

import degrecon_core as dr
from degrecon_core import ErrorRates, perturb
from degrecon_core.result.binning import view_of
from tests.dashboard import charts, open_page
from tests.files import TRUE, checked_pairs, edge_list
from tests.fixes.cases_reference_and_repeats import GOLD, LINKED, PREDICTION
from tests.messages import the_warning
from tests.pages.test_knowledge import press, says, upload


@pytest.mark.parametrize("reference", [TRUE, checked_pairs(80)], ids=["network", "pairs"])
def test_a_whole_reference_is_not_called_corrected_and_has_no_rest(reference):
    fit = dr.correct(edge_list(perturb(TRUE, ErrorRates(0.03, 0.2), 1)), reference=reference)
    assert fit.verdict.startswith("Nothing was left to estimate") and not fit.warnings
    assert f"is {2 * TRUE.number_of_edges() / 80:.2f}," in fit.verdict
    assert list(view_of(fit, "linear").titles.values()) == ["Detected", "Reference"]


def test_the_remedy_that_is_named_finds_the_degrees_of_all_regulators():
    warning = the_warning(dr.correct(PREDICTION, reference=GOLD).warnings, "unchecked-pairs-left-out")
    (fix,) = warning.fixes
    assert fix.changes == {"only_checked": False, "checked": None, "pairs": "regulators"}
    assert set(warning.options) == set(fix.changes)
    fit = dr.correct(PREDICTION, reference=GOLD, **fix.changes)
    assert fit.n_nodes.estimate == 24 and fit.verdict.startswith("Corrected")
    assert fit.mean_degree().low < LINKED.sum() / 24 < fit.mean_degree().high


def test_half_the_remedy_is_warned_of():
    fit = dr.correct(PREDICTION, reference=GOLD, only_checked=False)
    assert " 24 " in the_warning(fit.warnings, "few-nodes-start-links")


@pytest.mark.slow
def test_the_page_has_nothing_to_vary_and_offers_the_rest():
    app = upload(open_page("correct", way="reference", panel="sensitivity"), PREDICTION)
    app = upload(app, GOLD, label="Your reference", stem="gold")
    assert says(app.markdown, "Nothing was left") and says(app.info, "nothing to vary")
    fit = dr.correct(PREDICTION, reference=GOLD, only_checked=False, pairs="regulators")
    assert says(press(app, "unchecked rest").markdown, f"is {fit.mean_degree().estimate:.2f} (")
    assert "sensitivity" in charts(app) and not any("unchecked rest" in one.label for one in app.button)
