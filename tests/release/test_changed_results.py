"""An analysis that was saved under earlier methods says so on opening, and only if its method changed."""

import io
import json
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.signal import lfilter

import degrecon_core as dr
from degrecon_core.cli import main
from tests.dashboard import open_page, rerun
from tests.routes.rates.test_structured import in_groups

CORRECTION = Path(__file__).with_name("1.3-correction.degrecon")
COMPARISON = Path(__file__).with_name("1.3-comparison.degrecon")
CODE = "saved-analysis-differs"
MEAN_OF_1_3 = (4.5277778, 3.9094983, 5.0955906)  # what release 1.3 gives for CORRECTION
LARGE = nx.barabasi_albert_graph(1500, 3, seed=1)
WHITE = np.random.default_rng(1).normal(size=(400, 15))


def notices(result):
    return [warning for warning in result.warnings if warning.code == CODE]


def as_saved_by_1_3(fit, path, page=None):
    dr.save(fit, path)
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as saved, zipfile.ZipFile(packed, "w") as earlier:
        record = json.loads(saved.read("degrecon.json")) | {"page": page or {}}
        del record["methods_version"]
        for name in saved.namelist():
            earlier.writestr(name, json.dumps(record) if name == "degrecon.json" else saved.read(name))
    path.write_bytes(packed.getvalue())
    return path


def opened(path):
    app = open_page("correct")
    app.file_uploader[0].set_value([(path.name, path.read_bytes(), "application/zip")])
    return rerun(app)


def test_the_named_setting_gives_the_numbers_of_the_release():
    fit = dr.correct(CORRECTION)
    (notice,) = notices(fit)
    assert fit.mean_degree() != pytest.approx(MEAN_OF_1_3, abs=1e-3)
    restored = dr.correct(CORRECTION, **notice.fixes[0].changes)
    assert restored.mean_degree() == pytest.approx(MEAN_OF_1_3, abs=1e-6) and not notices(restored)


def test_the_command_takes_the_flag_that_it_names(capsys):
    assert main(["correct", str(CORRECTION)]) == 0
    assert "--errors independent" in capsys.readouterr().err
    assert main(["correct", str(CORRECTION), "--errors", "independent"]) == 0
    assert "was saved by" not in capsys.readouterr().err


def test_the_page_offers_the_earlier_model():
    app = opened(CORRECTION)
    next(button for button in app.button if "Use the earlier model" in button.label).click()
    assert rerun(app).query_params["errors"] == "independent"
    assert not any("was saved by" in warning.value for warning in app.warning)


def test_saved_again_it_is_of_todays_methods(tmp_path):
    dr.save(dr.correct(CORRECTION), tmp_path / "again.degrecon")
    assert not notices(dr.correct(tmp_path / "again.degrecon"))


def test_a_comparison_says_so_once():
    assert len(notices(dr.compare(COMPARISON))) == 1


def votes():
    """Three measurements that share their errors."""
    shared = dr.perturb(nx.barabasi_albert_graph(200, 3, seed=1), dr.ErrorRates(0.01, 0.3), 1)
    return [dr.perturb(shared, dr.ErrorRates(0.002, 0.2), seed) for seed in range(3)]


@pytest.mark.parametrize(
    ("keywords", "n_fixes"),
    [
        ({"data": dr.perturb(LARGE, dr.ErrorRates(0.0005, 0.3), 1), "alpha": 0.0005, "beta": 0.3}, []),
        ({"data": in_groups(np.random.default_rng(1), False, False), "fdr": 0.02, "recall": 0.9}, [0]),
        ({"data": votes(), "errors": "structured"}, [1]),
        ({"series": WHITE}, []),
        ({"series": lfilter([1], [1, -0.6], WHITE, axis=0)}, [0]),
        ({"series": WHITE, "min_correlation": 0.2}, [0]),
    ],
    ids=["independent", "structured", "vote", "white series", "smooth series", "minimum"],
)
def test_only_a_changed_method_is_reported(tmp_path, keywords, n_fixes):
    path = as_saved_by_1_3(dr.correct(**keywords), tmp_path / "earlier.degrecon")
    assert [len(notice.fixes) for notice in notices(dr.correct(path))] == n_fixes


def test_a_guess_that_was_taken_as_exact_opens_so(tmp_path):
    fit = dr.correct(nx.karate_club_graph(), fdr=0.1, recall=0.8)
    app = opened(as_saved_by_1_3(fit, tmp_path / "guess.degrecon", {"way": "guess"}))
    assert (app.query_params["way"], app.query_params["as_stated"]) == ("guess", "1")
