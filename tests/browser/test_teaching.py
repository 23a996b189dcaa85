"""The lessons and experiments in Chromium: sweeps answer during a drag, and their position is in the link."""

import csv
import io
import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.browser.driving import PATIENCE, PLOT, download, plotted, redraw, settle, visit
from tests.dashboard import charts, open_page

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


def go_to(page, title, address):
    """Within the page, which is much quicker than loading it again."""
    with redraw(page):
        page.get_by_role("radio", name=title, exact=True).click()
    assert address in page.url


def follows_a_drag(page, lands):
    box = page.locator(CAPTION).bounding_box()
    assert box["y"] + box["height"] < 768
    address = page.url
    seen = drag(page, 0.02, 0.4, 0.75, 0.999)
    assert len(set(seen)) == 5
    assert page.url == address
    page.mouse.up()
    page.wait_for_url(re.compile(f"[?&]{lands}(&|$)"))


def test_sweeps_follow_a_drag_play_and_keys_and_land_in_the_link(page, site):
    visit(page, f"{site}/lessons?lesson=matrix&sweep=beta&n=20")
    follows_a_drag(page, "beta=0.45")
    go_to(page, "1 Measuring", "lesson=measuring")
    follows_a_drag(page, "alpha=0.45")

    go_to(page, "2 One node", "k=30")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function(f"document.querySelector('{PLOT}').data.at(-1).x[0] > 30")
    page.get_by_role("button", name="Pause").click()
    paused = int(page.locator(RANGE).input_value())
    page.wait_for_url(re.compile(f"[?&]k={paused}&"))
    page.locator(RANGE).focus()
    for _ in range(8):  # faster than the server answers: its echoes must not pull the slider back
        page.keyboard.press("ArrowLeft")
    page.wait_for_url(re.compile(f"[?&]k={paused - 8}&"))
    settle(page)
    assert plotted(page)["True degree"][0] == [paused - 8]
    assert f"true degree {paused - 8} " in page.locator(CAPTION).inner_text()


def test_zoom_hidden_curves_and_the_csv_keep_up_with_the_frames(page, site):
    visit(page, f"{site}/paper?experiment=topologies&n=40")
    follows_a_drag(page, "cutoff=0.95")
    assert plotted(page)["TSVD"] == as_linked(page)["TSVD"]

    page.get_by_role("button", name="CSV").click()
    text = download(page, page.get_by_role("button", name="share of nodes by degree")).decode()
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["series"] == "TSVD"]
    assert list(rows[0]) == ["cutoff", "series", "degree", "share_of_nodes"]
    assert len({row["cutoff"] for row in rows}) == int(page.locator(RANGE).get_attribute("max")) + 1
    last = [float(row["share_of_nodes"]) for row in rows if row["cutoff"] == "0.95"]
    assert last == plotted(page)["TSVD"][1]

    page.locator(".legend .traces").filter(has_text="Detected").click()
    state = "plot => [plot._fullData.find(t => t.name === 'Detected').visible, plot._fullLayout.xaxis.range]"
    page.wait_for_function(f"({state})(document.querySelector('{PLOT}'))[0] === 'legendonly'")
    box, whole = page.locator(".nsewdrag").first.bounding_box(), page.locator(PLOT).evaluate(state)
    page.mouse.move(box["x"] + 80, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 220, box["y"] + 200, steps=4)
    page.mouse.up()
    page.wait_for_function(f"document.querySelector('{PLOT}').layout.xaxis.autorange === false")
    zoomed = page.locator(PLOT).evaluate(state)
    assert zoomed != whole
    with redraw(page):
        page.locator(RANGE).press("Home")
    with redraw(page):
        page.get_by_role("button", name="Measure again").click()
    assert page.locator(PLOT).evaluate(state) == zoomed

    page.get_by_role("button", name="Reset to the paper's values").click()
    page.wait_for_function(f"document.querySelector('{RANGE}').ariaValueText === '0.5'")


def test_a_clicker_turns_the_lessons_in_presenter_alone_even_from_a_slider(page, site):
    visit(page, f"{site}/lessons?present=1")
    page.keyboard.press("PageUp")  # there is none before the first
    for key, lesson, label in (("PageDown", "one-node", "k"), ("PageUp", "measuring", "α")):
        page.locator(RANGE).press(key)
        page.wait_for_url(re.compile(f"lesson={lesson}&present=1"))
        expect(page.locator(RANGE)).to_have_attribute("aria-label", re.compile(f"^{label}"), timeout=PATIENCE)
    assert "alpha=0.05&" in page.url
    page.get_by_text("Presenter", exact=True).click()
    page.wait_for_url(re.compile("present=0"))
    settle(page)
    page.locator(RANGE).press("PageDown")
    page.wait_for_url(re.compile(r"lesson=measuring&.*alpha=0\.0[0-4]&"))


def as_linked(page):
    """The traces that the page's address gives a new visitor."""
    figure = charts(open_page("paper", **dict(parse_qsl(urlsplit(page.url).query))))["topologies"]
    return {trace["name"]: (trace["x"], trace["y"]) for trace in figure["data"]}


def test_next_walks_through_the_lessons_on_a_phone_and_a_projector_is_filled(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, f"{site}/lessons?alpha=0.3&reveal=1")
    panels = page.locator(PLOT).evaluate("p => [p._fullLayout.xaxis.domain, p._fullLayout.xaxis3.domain]")
    assert panels == [[0, 1], [0, 1]]
    sliders = {"one-node": "k", "matrix": "α", "cutoff": "Cut", "bayes": "Node"}
    sliders |= {"pitfalls": "Assumed", "threshold": "Level"}
    for lesson, slider in sliders.items():
        page.get_by_role("button", name="Next").click()
        page.wait_for_url(re.compile(f"lesson={lesson}.*reveal=0"))
        page.wait_for_function(f"document.querySelector('{RANGE}')?.ariaLabel.startsWith('{slider}')")
        assert "alpha=0.3" not in page.url
        box = page.locator(RANGE).bounding_box()
        assert box["width"] > 200 and box["x"] + box["width"] <= 390
    assert page.get_by_role("button", name="Next").is_disabled()

    page.set_viewport_size({"width": 1920, "height": 1080})
    for switch, least_type in (("Reveal", 16), ("Presenter", 23)):
        page.get_by_test_id("stCheckbox").get_by_text(switch, exact=True).click()
        page.wait_for_function(f"document.querySelector('{PLOT}').layout.font.size > {least_type}")
        caption, question = (page.locator(part).bounding_box() for part in (CAPTION, ".st-key-question"))
        assert 950 < caption["y"] + caption["height"] < 1080 and question["y"] + question["height"] < 1080
