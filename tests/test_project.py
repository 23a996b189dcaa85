"""What the project promises about its own layout and packaging."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import degrecon_core

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        ("requirements.txt", PROJECT["dependencies"]),
        ("requirements-dev.txt", PROJECT["optional-dependencies"]["dev"]),
    ],
)
def test_pins_agree_with_pyproject(file, wanted):
    text = (ROOT / file).read_text().replace("-r requirements.txt", (ROOT / "requirements.txt").read_text())
    lines = [line for line in text.splitlines() if line[:1].isalpha()]
    pins = {
        canonicalize_name(name): version
        for name, version in (line.split(";")[0].strip().split("==") for line in lines)
    }
    for requirement in map(Requirement, wanted):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_core_loads_neither_streamlit_nor_plotly_nor_the_slow_scipy_stats():
    unwanted = {"streamlit", "plotly", "scipy.stats"}
    code = f"import sys, degrecon_core.cli.dispatch; print(*{unwanted} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == ""
    assert [
        path for path in (ROOT / "degrecon_core").rglob("*.py") if b"import streamlit" in path.read_bytes()
    ] == []


def test_the_server_is_private_by_default():
    settings = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert (settings["server"]["address"], settings["server"]["showEmailPrompt"]) == ("127.0.0.1", False)
    assert settings["browser"]["gatherUsageStats"] is False


def test_the_citation_names_this_release():
    assert f"\nversion: {degrecon_core.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
