"""A real server, with visitors that speak its protocol."""

import json
import os
import re
import subprocess
import sys
from urllib.parse import parse_qsl, urlsplit

import pytest

from benchmarks.classroom import classroom
from benchmarks.visitor import arrive
from pages.widgets.topology import TOPOLOGIES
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


def watched(script, log):
    return serving([sys.executable, "-B", "-c", WATCHED, log, "run", script])


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "opened.log"


@pytest.fixture(scope="module")
def site(log):
    with watched(ROOT / "app.py", log) as (address, _):
        yield address


@pytest.mark.slow
def test_visitors_at_once_keep_their_own_uploads_and_settings(site):
    assert len(classroom(site, visitors=6, drags=3, seconds=0.1, pause=0)) == 18


def test_frames_are_sent_only_to_a_visitor_and_for_values_that_the_controls_take(site):
    with arrive(site) as visitor:
        visitor.open("explore")
        assert visitor.fetch().text == visitor.stage[1]["frame"]
        for name, text in [("n", 1001), ("n", 20.5), ("alpha", "nan"), ("beta", ""), ("topology", "ring")]:
            reply = visitor.fetch(**{name: text})
            assert (reply.status_code, reply.text.split(":")[0]) == (400, f"{name} was refused")
        assert visitor.web.get(f"{site}/frame", params=visitor.address).status_code == 400
        before = visitor.address
        visitor.rest(n=1001, unknown=1)
        assert visitor.address == before


SHAPES = [f"topology={name}" for name in TOPOLOGIES] + ["topology=grid&sides=1"]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_frame_of_another_shape_or_with_a_setting_missing_is_refused(site, shape):
    with arrive(site) as visitor:
        visitor.open("explore", f"n=20&{shape}")
        for other in SHAPES:
            reply = visitor.fetch(**{"sides": 0} | dict(parse_qsl(other)))
            if other == shape:
                assert reply.json() == json.loads(visitor.stage[1]["frame"])
            else:
                assert (reply.status_code, "Change it on the page" in reply.text) == (400, True)
        for name in visitor.address:
            reply = visitor.fetch(**{name: None})
            assert (reply.status_code, reply.text.split(":")[0]) == (400, f"{name} was refused")


def healthy(address, **variables):
    """Whether the Dockerfile's health check passes."""
    command = re.search(r"HEALTHCHECK.*?CMD (\[.*?\])\n", (ROOT / "Dockerfile").read_text(), re.DOTALL)[1]
    env = os.environ | {"STREAMLIT_SERVER_PORT": str(urlsplit(address).port)} | variables
    return not subprocess.run([sys.executable, *json.loads(command)[1:]], env=env, check=False).returncode


def test_the_containers_health_check_passes_under_any_base_path(site):
    assert healthy(site)
    with serving(path="class/one") as (address, _):
        assert healthy(address)
        assert healthy(address, STREAMLIT_SERVER_BASE_URL_PATH="/class/one/")
    assert not healthy(address)


def writes_an_upload(site, page, log):
    with arrive(site) as visitor:
        visitor.open(page)
        before = log.read_text()
        visitor.upload("large.csv", b"source,target\n" + b"first node,second node\n" * 150_000)  # 3 MB
        return log.read_text() != before


@pytest.mark.slow
def test_a_large_upload_stays_off_the_disk(site, log, tmp_path):
    assert not writes_an_upload(site, "correct", log)
    plain = tmp_path / "plain.py"  # the control: Streamlit by itself does write it
    plain.write_text("import streamlit as st\nst.file_uploader('File')")
    with watched(plain, tmp_path / "plain.log") as (other, _):
        assert writes_an_upload(other, "", tmp_path / "plain.log")
