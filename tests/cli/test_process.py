"""The command as a real process: streams that fail, signals, and what is loaded when."""

import ast
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import degrecon_core as dr
from tests.source import CORE, ROOT

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("networks"),
    pytest.mark.skipif(sys.platform != "linux", reason="needs a POSIX shell, signals and /dev/full"),
]
CORRECT = "correct net1.csv --alpha 0.02 --beta 0.2"
RUN_MAIN = "import runpy; runpy.run_module('degrecon_core', run_name='__main__')"


def python(code, words="", **streams):
    """Run `code` with these arguments, among which may be a shell's redirections."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    return subprocess.run(
        ["sh", "-c", f'exec "$0" -c "$1" {words}', sys.executable, code],
        env=environment | {"PYTHONPATH": str(ROOT)},
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )


def has_result(name):
    return "histogram" in json.loads(Path(name).read_text())


@pytest.mark.parametrize(("flags", "status"), [("", 0), ("--alpha 0.5 --strict --node-table /dev/stdout", 3)])
def test_a_closed_pipe_costs_no_file_and_changes_no_status(flags, status):
    reader, writer = os.pipe()
    os.close(reader)
    done = python(RUN_MAIN, f"{CORRECT} {flags} --json r.json", stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == status and has_result("r.json")


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_a_result_that_cannot_be_printed_is_a_failure_but_keeps_the_files(redirection):
    done = python(RUN_MAIN, f"{CORRECT} --quiet --json r.json {redirection}")
    assert done.returncode == 2 and has_result("r.json")
    assert [line[:10] for line in done.stderr.splitlines()] == ["degrecon: "]


@pytest.mark.parametrize("words", ["--help >/dev/full", "correct lost.csv --json >&- 2>/dev/full"])
def test_other_output_that_cannot_be_printed_is_a_failure(words):
    done = python(RUN_MAIN, words)
    assert done.returncode == 2 and "Traceback" not in done.stderr


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&- <&-"])
def test_a_result_needs_no_standard_error_or_input(redirection):
    done = python(RUN_MAIN, f"{CORRECT} --json {redirection}")
    assert done.returncode == 0 and "histogram" in json.loads(done.stdout)


def test_a_closed_standard_input_is_refused():
    done = python(RUN_MAIN, "correct - --alpha 0 --beta 0 --json <&-")
    assert (done.returncode, json.loads(done.stdout)["error"]["code"]) == (2, "stdin-closed")


@pytest.mark.parametrize("module", ["signal", "numpy", "pandas._libs.lib", "plotly"])
def test_ctrl_c_while_a_module_loads_is_silent(module):
    interrupt = (
        "import os, sys\n"
        "sys.modules.pop('signal', None)\n"
        "sys.addaudithook(lambda event, details: "
        f"event == 'import' and details[0] == {module!r} and os.kill(os.getpid(), {signal.SIGINT:d}))\n"
    )
    done = python(interrupt + RUN_MAIN, f"{CORRECT} --quiet --report r.html")
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, -signal.SIGTERM), (signal.SIGINT, 130)])
def test_a_signal_while_files_are_written_leaves_them_whole_and_no_other(number, status):
    interrupt = (
        "import os, sys\n"
        "sys.addaudithook(lambda event, details: "
        f"event == 'os.rename' and '.degrecon-' in str(details[0]) and os.kill(os.getpid(), {number:d}))\n"
    )
    before = set(os.listdir())
    done = python(interrupt + RUN_MAIN, f"{CORRECT} --quiet --json r.json --node-table n.csv")
    assert (done.returncode, done.stderr) == (status, "")
    assert set(os.listdir()) - before == {"r.json", "n.csv"} and has_result("r.json")


def test_a_terminal_gets_no_control_character_of_a_files_name():
    terminal, writer = os.openpty()
    python(RUN_MAIN, "correct '\x1b[2J.csv' --each --alpha 0 --beta 0", stdout=writer, stderr=writer)
    os.close(writer)
    with open(terminal, "rb", buffering=0) as screen:
        shown = screen.read(10_000)
    assert b"\x1b" not in shown and rb"\x1b[2J.csv," in shown


def test_the_package_loads_on_first_use_and_then_has_every_format_and_method():
    code = """
import sys, degrecon_core as dr, degrecon_core.cli
assert set(dr.__all__) <= set(dir(dr)) and not hasattr(dr, "nothing") and "numpy" not in sys.modules
dr.InputError
from degrecon_core.options.table import FORMATS, METHODS
assert "gml" in FORMATS and "nnls" in METHODS
from degrecon_core import *
assert set(dr.__all__) <= set(globals())
"""
    done = python(code)
    assert (done.returncode, done.stderr) == (0, "")


def test_editors_see_the_names_that_are_loaded():
    tree = ast.parse((CORE / "__init__.py").read_text(encoding="utf-8"))
    (static,) = (node.body for node in tree.body if isinstance(node, ast.If))
    modules = {
        name.name: node.module.removeprefix("degrecon_core.") for node in static for name in node.names
    }
    assert modules == dr._MODULES and {*modules, "__version__"} == set(dr.__all__)
