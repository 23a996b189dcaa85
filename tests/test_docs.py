"""The manual's examples run, its links lead somewhere, and it covers the public interface."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import degrecon_core
from degrecon_core.cli.dispatch import build_parser
from degrecon_core.codes.__main__ import manual

ROOT = Path(__file__).resolve().parent.parent
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCKS = {
    path: re.findall(r"^```(python|sh)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    for path, text in PAGES.items()
}


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCKS[page]], ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run(page, tmp_path, monkeypatch):
    """A page's `python` and `sh` blocks run in order, in one folder and one namespace."""
    if not shutil.which("bash"):
        pytest.skip("the examples need bash")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    scope = {}
    for language, code in BLOCKS[page]:
        if language == "python":
            exec(compile(code, page.name, "exec"), scope)
        else:
            done = subprocess.run(
                ["bash", "-euo", "pipefail", "-c", code], capture_output=True, encoding="utf-8"
            )
            assert done.returncode == 0, f"{code}\n{done.stderr}"


def test_links_lead_to_files_and_the_readme_lists_every_page():
    links = [
        (page, target)
        for page, text in PAGES.items()
        for target in re.findall(r"\]\((?!http|#|/)([^)#]+)", text)
    ]
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []
    assert [
        page.name for page in list(PAGES)[1:] if f"docs/{page.name}" not in PAGES[ROOT / "README.md"]
    ] == []


def test_every_public_name_and_flag_is_documented():
    assert [name for name in degrecon_core.__all__ if name not in PAGES[ROOT / "docs" / "python.md"]] == []
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for command in commands for flag in re.findall(r"--[a-z][a-z-]+", command.format_usage())}
    assert flags - set(re.findall(r"--[a-z][a-z-]+", "\n".join(PAGES.values()))) == set()


@pytest.mark.parametrize(
    "name", [name for name in degrecon_core.__all__ if inspect.isfunction(getattr(degrecon_core, name))]
)
def test_every_public_function_documents_its_parameters_its_result_and_an_example(name):
    function = getattr(degrecon_core, name)
    text = inspect.getdoc(function)
    assert "Parameters\n---" in text and "Returns\n---" in text
    assert doctest.DocTestParser().get_examples(text.partition("Examples\n---")[2])
    headings = [line for line in text.partition("Parameters\n")[2].splitlines() if not line.startswith(" ")]
    documented = {word.strip(",*") for line in headings for word in line.split()}
    assert set(inspect.signature(function).parameters) - documented == set()


def test_the_list_of_messages_is_made_from_the_codes():
    """To renew it: `python -m degrecon_core.codes > docs/messages.md`."""
    assert PAGES[ROOT / "docs" / "messages.md"] == manual()
