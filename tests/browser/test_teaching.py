"""The lessons and experiments in Chromium: sweeps answer during a drag, and their position is in the link."""

import csv
import io
import re

import pytest

from tests.browser.driving import PLOT, download, plotted, redraw, settle, visit

RANGE = ".chart-player input"
CAPTION = ".chart-caption"
DATA = f"JSON.stringify(document.querySelector('{PLOT}').data.map(t => [t.x, t.y, t.z]))"


def drag(page, *shares):
    """Press on the slider and move to each share of its length; returns the data seen, mouse still down."""
    box, seen = page.locator(RANGE).bounding_box(), [page.evaluate(DATA)]
    for number, share in enumerate(shares):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)
        if number == 0:
            page.mouse.down()
        page.wait_for_function(f"before => {DATA} !== before", arg=seen[-1])
        seen.append(page.evaluate(DATA))
    return seen


@pytest.mark.parametrize(
    ("query", "name", "last"),
    [
        ("lesson=measuring", "alpha", "0.45"),
        ("lesson=matrix&sweep=beta&n=40", "beta", "0.45"),
        ("lesson=cutoff", "cutoff", "0.98"),
    ],
)
def test_a_sweep_redraws_during_the_drag_and_lands_in_the_link(page, site, query, name, last):
    visit(page, f"{site}/lessons?{query}")
    box = page.locator(CAPTION).bounding_box()
    assert box["y"] + box["height"] < 768
    address = page.url
    seen = drag(page, 0.02, 0.4, 0.75, 0.999)
    assert len(set(seen)) == 5
    assert page.url == address
    page.mouse.up()
    page.wait_for_url(re.compile(f"[?&]{name}={last}(&|$)"))
    settle(page)
    shown = page.evaluate(DATA)
    visit(page, page.url)
    assert page.evaluate(DATA) == shown


def test_play_pause_and_keys_move_the_sweep(page, site):
    visit(page, f"{site}/lessons?lesson=one-node&k=10")
    with redraw(page):
        page.get_by_role("button", name="Play").click()
    page.get_by_role("button", name="Pause").click()
    paused = int(page.locator(RANGE).input_value())
    assert paused > 10
    page.wait_for_url(re.compile(f"[?&]k={paused}&"))
    for _ in range(8):  # faster than the server answers: its echoes must not pull the slider back
        page.locator(RANGE).press("ArrowLeft")
    page.wait_for_url(re.compile(f"[?&]k={paused - 8}&"))
    settle(page)
    assert plotted(page)["True degree"][0] == [paused - 8]
    assert f"true degree {paused - 8} " in page.locator(CAPTION).inner_text()


def test_zoom_and_hidden_curves_outlast_frames_and_new_data(page, site):
    visit(page, f"{site}/lessons?lesson=cutoff")
    page.locator(".legend .traces").filter(has_text="Detected").click()
    state = "plot => [plot._fullData.find(t => t.name === 'Detected').visible, plot._fullLayout.xaxis.range]"
    page.wait_for_function(f"({state})(document.querySelector('{PLOT}'))[0] === 'legendonly'")
    box, whole = page.locator(".nsewdrag").first.bounding_box(), page.locator(PLOT).evaluate(state)
    page.mouse.move(box["x"] + 80, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 220, box["y"] + 200, steps=4)
    page.mouse.up()
    settle(page)
    zoomed = page.locator(PLOT).evaluate(state)
    assert zoomed != whole
    with redraw(page):
        page.locator(RANGE).press("Home")
    with redraw(page):
        page.get_by_role("button", name="Measure again").click()
    assert page.locator(PLOT).evaluate(state) == zoomed


def test_the_csv_holds_every_frame_as_plotted(page, site):
    visit(page, f"{site}/paper?experiment=topologies")
    with redraw(page):
        page.locator(RANGE).press("End")
    text = download(page, page.get_by_role("button", name="CSV")).decode()
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["series"] == "TSVD"]
    assert len({row["frame"] for row in rows} - {""}) == int(page.locator(RANGE).get_attribute("max")) + 1
    assert [float(row["y"]) for row in rows if row["frame"] == "cutoff=0.95"] == plotted(page)["TSVD"][1]

    page.get_by_role("button", name="Reset to the paper's values").click()
    page.wait_for_function(f"document.querySelector('{RANGE}').ariaValueText === '0.5'")


def test_next_walks_through_the_lessons_on_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, f"{site}/lessons?alpha=0.3&reveal=1")
    panels = page.locator(PLOT).evaluate("p => [p._fullLayout.xaxis.domain, p._fullLayout.xaxis3.domain]")
    assert panels == [[0, 1], [0, 1]]
    for lesson in ("one-node", "matrix", "cutoff", "pitfalls", "threshold"):
        page.get_by_role("button", name="Next").click()
        page.wait_for_url(re.compile(f"lesson={lesson}.*reveal=0"))
        settle(page)
        assert "alpha=0.3" not in page.url
        box = page.locator(RANGE).bounding_box()
        assert box["width"] > 200 and box["x"] + box["width"] <= 390
    assert page.get_by_role("button", name="Next").is_disabled()
