"""Whatever a release offered is still offered, and nothing more is demanded of its users."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import degrecon_core as dr
from degrecon_core.analysis.saved import read_saved
from tests.dashboard import charts, open_page, rerun
from tests.release.surface import surface

HERE = Path(__file__).parent
RECORDS = sorted(HERE.glob("[0-9]*.txt"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_names_signatures_flags_columns_and_fields_remain(record):
    released, now = set(record.read_text(encoding="utf-8").splitlines()), surface()
    assert sorted(line for line in released - now if not line.startswith("needs")) == []
    owners = {line.split()[1] for line in released if line.startswith(("name", "member"))}
    assert (
        sorted(line for line in now - released if line.startswith("needs") and line.split()[1] in owners)
        == []
    )


@pytest.mark.parametrize("link", (HERE / "links.txt").read_text().split())
@pytest.mark.slow
def test_a_released_link_opens_with_every_parameter_in_use(link):
    """A page writes back into its address exactly the settings that its controls took."""
    page, query = link.split("?")
    app = open_page(page, **dict(parse_qsl(query)))
    assert charts(app) and not app.error
    assert dict(parse_qsl(query)).items() <= dict(app.query_params).items()


def test_a_released_link_chooses_the_degree_of_a_directed_upload():
    app = open_page("correct", alpha=0.01, beta=0.1, mode="in")
    app.file_uploader[0].set_value([("net.txt", b"% asym\na b\nb c\na c\nc d\n", "text/plain")])
    assert rerun(app).query_params["mode"] == "in" and app.get_by_key("correct-mode").value == "in"


def test_a_saved_correction_of_each_release_opens_whole():
    """It has Zachary's karate club with weights, a node list and a range of recall."""
    path = HERE / "1.3-correction.degrecon"
    (request,), page = read_saved(path)
    assert (request.known.fdr, request.known.recall, request.options.threshold) == (0.1, 0.8, 2)
    assert request.ranges == {"recall": (0.6, 0.9)} and page == {"view": "ccdf", "panel": "sensitivity"}
    fit = dr.correct(path)
    assert (fit.observed.n_nodes, fit.observed.mean * 18) == (36, pytest.approx(72))
    assert fit.mean_degree().estimate == pytest.approx(4 * 0.9 / 0.8, rel=0.03)
    app = open_page("correct")
    app.file_uploader[0].set_value([(path.name, path.read_bytes(), "application/zip")])
    assert (page | {"recall_low": "0.6"}).items() <= dict(rerun(app).query_params).items() and charts(app)


def test_a_saved_comparison_of_each_release_opens_whole():
    """It has three simulated recordings a side, of 12 nodes."""
    result = dr.compare(HERE / "1.3-comparison.degrecon")
    assert len(result.nodes) == 11 and (result.difference.estimate, result.p_value) == pytest.approx(
        (-0.242, 0.850), abs=0.001
    )
