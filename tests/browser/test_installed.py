"""The built wheel, installed apart from the checkout, is the whole product."""

import os
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.browser.driving import ROOT, serving, visit
from tests.browser.test_pages import PAGES


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The `degrecon` command of a new environment that borrows only the dependencies from this one."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "-o", folder, ROOT], check=True)
    venv.create(folder / "env")
    paths = sysconfig.get_paths("venv", vars={"base": folder / "env", "platbase": folder / "env"})
    python = Path(paths["scripts"], "python.exe" if os.name == "nt" else "python")
    wheel = next(folder.glob("*.whl"))
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", wheel], check=True
    )
    Path(paths["purelib"], "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    where = subprocess.check_output(
        [python, "-c", "import degrecon_core as d; print(d.__file__)"], cwd=folder, text=True
    )
    assert Path(where.strip()).is_relative_to(folder)
    return str(Path(paths["scripts"], "degrecon"))


def test_it_corrects_a_file_and_writes_the_report(installed, tmp_path):
    (tmp_path / "e.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    command = [installed, "correct", "e.csv", "--alpha", "0", "--beta", "0", "--report", "r.html"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()[1].startswith("1,0.5,0.5,")
    assert "Cecchini" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_it_serves_every_page_with_its_own_settings(page, installed, tmp_path):
    with serving([installed], cwd=tmp_path) as (address, _):
        for name, title in reversed(PAGES.items()):
            visit(page, f"{address}/{name}")
            assert page.title() == f"{title} · degrecon"
        assert not page.get_by_test_id("stAppDeployButton").count()  # so the packaged settings apply
