"""A new estimator needs its class and a registry entry, and nothing else."""

import io

import pandas as pd
import pytest

from degrecon_core.cli import main
from degrecon_core.estimators.contract import Estimate, Estimator
from degrecon_core.estimators.registry import ESTIMATORS
from degrecon_core.model.distribution import Distribution
from degrecon_core.options.table import METHODS
from tests.dashboard import charts, open_page


class Unchanged(Estimator):
    name, title, remark, description = "same", "Unchanged", "a toy", "The histogram was left as it was."

    def _solve(self, observation, cutoff):
        return Estimate(Distribution(observation.degrees.degree, observation.degrees.share))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(ESTIMATORS, Unchanged.name, Unchanged())
    monkeypatch.setitem(METHODS, Unchanged.name, Unchanged.title)


def test_the_command_and_its_report_offer_it(tmp_path, capsys):
    (edges := tmp_path / "e.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    words = f"correct {edges} --n-nodes 4 --alpha 0.1 --beta 0.2 --method same --report {tmp_path}/r.html"
    assert main(words.split()) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["corrected"].tolist() == [0.5, 0.5]
    assert Unchanged.description in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_page_offers_it():
    traces = charts(open_page("correct", method="same"))["corrected-histogram"]["data"]
    assert "Corrected (Unchanged)" in [trace["name"] for trace in traces]
