"""A reference that covers every pair that counts, and the unchecked rest."""

import numpy as np
import pytest

import degrecon_core as dr
from degrecon_core import ErrorRates, perturb
from degrecon_core.cli.wording import with_flags
from degrecon_core.result.binning import view_of
from tests.dashboard import charts, open_page
from tests.files import TRUE, checked_pairs, edge_list, listing
from tests.pages.test_knowledge import press, says, upload

# 24 regulators of 200 genes, of which a gold standard checks 12 against 100.
LINKED, CHANCE = np.random.default_rng(1).random((2, 24, 200))
LINKED = (LINKED < 0.1) & ~np.eye(24, 200, dtype=bool)
SEEN = np.argwhere(np.where(LINKED, 0.5, 0.03) > CHANCE)
PREDICTION = ("source,target\n" + "".join(f"G{u},G{v}\n" for u, v in SEEN)).encode()
GOLD = listing((f"G{u}", f"G{v}", LINKED[u, v]) for u in range(12) for v in range(100) if u != v)


@pytest.mark.parametrize("reference", [TRUE, checked_pairs(80)], ids=["network", "pairs"])
def test_a_whole_reference_is_not_called_corrected_and_has_no_rest(reference):
    fit = dr.correct(edge_list(perturb(TRUE, ErrorRates(0.03, 0.2), 1)), reference=reference)
    assert fit.verdict.startswith("Nothing was left to estimate") and not fit.warnings
    assert f"is {2 * TRUE.number_of_edges() / 80:.2f}," in fit.verdict
    assert list(view_of(fit, "linear").titles.values()) == ["Detected", "Reference"]


def test_the_remedy_that_is_named_finds_the_degrees_of_all_regulators():
    warning = dr.correct(PREDICTION, reference=GOLD).warnings[0]
    assert with_flags(warning).endswith("set --all-pairs and set --pairs to regulators.")
    fit = dr.correct(PREDICTION, reference=GOLD, only_checked=False, pairs="regulators")
    assert fit.n_nodes.estimate == 24 and fit.verdict.startswith("Corrected")
    assert fit.mean_degree().low < LINKED.sum() / 24 < fit.mean_degree().high


def test_half_the_remedy_is_warned_of():
    fit = dr.correct(PREDICTION, reference=GOLD, only_checked=False)
    assert any(warning.startswith("Only 24 of the") for warning in fit.warnings)


@pytest.mark.slow
def test_the_page_has_nothing_to_vary_and_offers_the_rest():
    app = upload(open_page("correct", way="reference", panel="sensitivity"), PREDICTION)
    app = upload(app, GOLD, label="Your reference", stem="gold")
    assert says(app.markdown, "Nothing was left") and says(app.info, "nothing to vary")
    fit = dr.correct(PREDICTION, reference=GOLD, only_checked=False, pairs="regulators")
    assert says(press(app, "unchecked rest").markdown, f"is {fit.mean_degree().estimate:.2f} (")
    assert "sensitivity" in charts(app) and not any("unchecked rest" in one.label for one in app.button)
