"""A real server, with visitors that speak its protocol."""

import sys

import pytest

from benchmarks.classroom import classroom
from benchmarks.visitor import arrive
from tests.browser.driving import ROOT, serving

# Runs Streamlit, and logs each file that the process opens for writing.
WATCHED = """
import os, runpy, sys
log = open(sys.argv.pop(1), "w", buffering=1)
def watch(event, details):
    if event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR):
        print(details[0], file=log)
sys.addaudithook(watch)
runpy.run_module("streamlit", run_name="__main__")
"""


def test_visitors_at_once_keep_their_own_uploads_and_settings():
    with serving() as (site, _):
        assert len(classroom(site, visitors=6, moves=4, pause=0)) == 24


@pytest.mark.parametrize("guarded", [True, False], ids=["dashboard", "plain Streamlit, as a control"])
def test_a_large_upload_stays_off_the_disk(guarded, tmp_path):
    log, plain = tmp_path / "opened.log", tmp_path / "plain.py"
    plain.write_text("import streamlit as st\nst.file_uploader('File')")
    command = [sys.executable, "-B", "-c", WATCHED, log, "run", ROOT / "app.py" if guarded else plain]
    with serving(command) as (site, _), arrive(site) as visitor:
        visitor.open("correct" if guarded else "")
        before = log.read_text()
        visitor.upload("large.csv", b"source,target\n" + b"first node,second node\n" * 150_000)  # 3 MB
        assert (log.read_text() == before) == guarded
