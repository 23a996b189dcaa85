"""No output destroys a file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from degrecon_core.cli import main

RATES = ["--alpha", "0.01", "--beta", "0.1"]
FLAGS = ["--json", "--report", "--node-table"]


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for run in (1, 2, 3):
        Path(f"run{run}.csv").write_text(f"source,target\na,b\nb,c\nc,d\nd,e{run}\n")


@pytest.mark.parametrize("flag", FLAGS)
def test_a_flag_that_swallows_the_first_input_is_refused(flag, capsys):
    before = contents()
    assert main(["correct", flag, "run1.csv", "run2.csv", "run3.csv", *RATES]) == 2
    assert contents() == before and f"degrecon correct FILE… {flag} " in capsys.readouterr().err


@pytest.mark.parametrize("text", ['{"nodes": [], "links": []}', "<!doctype html><title>Mine", "label,age\n"])
@pytest.mark.parametrize("flag", FLAGS)
def test_a_strangers_file_of_the_same_type_is_kept(flag, text):
    Path("mine").write_text(text)
    assert (main(["correct", "run1.csv", *RATES, flag, "mine"]), Path("mine").read_text()) == (2, text)


@pytest.mark.parametrize("flag", FLAGS)
def test_an_output_replaces_an_empty_file_or_its_own_kind_and_no_other(flag):
    Path("out").touch(0o600)
    assert main(["correct", "run1.csv", *RATES, flag, "out"]) == 0
    first = Path("out").read_bytes()
    assert [main(["correct", "run2.csv", *RATES, other, "out"]) for other in FLAGS if other != flag] == [2, 2]
    assert main(["correct", "run2.csv", *RATES, flag, "out"]) == 0
    assert Path("out").read_bytes() != first and Path("out").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_earlier_output_that_is_now_an_input_is_kept_under_any_name(link):
    main(["correct", "run1.csv", *RATES, "--node-table", "nodes.csv"])
    link("nodes.csv", "alias.csv")
    before = contents()
    assert main(["correct", "run1.csv", "--nodes", "nodes.csv", *RATES, "--node-table", "alias.csv"]) == 2
    assert contents() == before


def test_one_output_that_fails_leaves_the_others_unwritten(capsys):
    main(["correct", "run1.csv", *RATES, "--json", "out.json"])
    before, _ = contents(), capsys.readouterr()
    assert main(["correct", "run2.csv", *RATES, "--json", "out.json", "--node-table", "no/folder.csv"]) == 2
    assert contents() == before and list(json.loads(capsys.readouterr().out))[2:] == ["error"]


@pytest.mark.slow
def test_a_write_that_stops_half_way_leaves_the_earlier_file():
    resource = pytest.importorskip("resource")
    main(["correct", "run1.csv", *RATES, "--json", "out.json"])
    before = contents()
    done = subprocess.run(
        [sys.executable, "-B", "-m", "degrecon_core", "correct", "run2.csv", *RATES, "--json", "out.json"],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert (done.returncode, contents()) == (2, before)
    assert json.loads(done.stdout)["error"]["code"] == "output-unwritable"


def test_json_is_printed_when_its_flag_comes_last(capsys):
    assert main(["correct", "run1.csv", "run2.csv", *RATES, "--node-table", os.devnull, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["files"]) == 2
