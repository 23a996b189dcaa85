import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import degrecon_core as dr
from degrecon_core.model.topologies import Random
from degrecon_core.studies.setups import Setup
from degrecon_core.studies.trial import run_trial
from pages.widgets.navigation import SECTIONS
from tests.browser.driving import (
    PATIENCE,
    PLOT,
    download,
    drag,
    plotted,
    redraw,
    serving,
    settle,
    slider,
    visit,
)

PAGES = {name: title for section in SECTIONS.values() for name, title in section.items()}
PAGES["rates"] = PAGES["correct"]
SLIDERS = {"cutoff": "Cut-off", "alpha": "α, false", "beta": "β, missed", "n": "n, number"}
WIDTH = "line => parseFloat(getComputedStyle(line).strokeWidth)"
ALL_IN_VIEW = """plot => {
    const { _fullData: [, seen], _fullLayout: { xaxis, yaxis2 } } = document.querySelector(plot);
    return xaxis.autorange && xaxis.range[1] >= seen.x.at(-2) && yaxis2.range[1] >= Math.max(...seen.y);
}"""


def await_address(page, name):
    """Wait until the address has the value that a slider has."""
    page.wait_for_function(
        """name => {
            const slider = [...document.querySelectorAll(".live-slider")].find(s => s.name === name);
            const value = slider.querySelector("[type=range]").ariaValueText;
            return Number(new URLSearchParams(location.search).get(name)) === Number(value);
        }""",
        arg=name,
    )


def assert_own(picture):
    """The numbers beside a picture are those of its curves."""
    alpha, beta, cutoff, n = picture["boxes"][:4]
    assert picture["label"] == f"α = {alpha:g}, β = {beta:g}, cut-off {cutoff:g}, n = {n}"
    trial = run_trial(Setup(Random(n), dr.ErrorRates(alpha, beta), cutoff), seed=1)
    for name in ("detected", "tsvd", "bayes"):
        np.testing.assert_allclose(
            picture["shares"][name], trial.curves[name].outline().probability, atol=1e-9
        )


def test_curves_follow_a_drag_on_still_axes_and_end_where_the_link_leads(page, site):
    visit(page, site)
    for name, label in SLIDERS.items():
        entries = page.evaluate("history.length")
        film = drag(page, label, -0.15 if name in ("cutoff", "n") else 0.25, pictures=4)
        for picture in film:
            assert_own(picture)
            assert picture["axes"] == film[0]["axes"]
        widths = {
            curve: page.locator(f".trace{curve} .js-line").evaluate(WIDTH) for curve in ("tsvd", "bayes")
        }
        assert (widths["tsvd"] > widths["bayes"]) == (name == "cutoff")
        await_address(page, name)
        assert page.evaluate("history.length") == entries + 1
        page.wait_for_function(ALL_IN_VIEW, arg=PLOT)
    settle(page)
    last = plotted(page)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy link").click()
    link = page.evaluate("navigator.clipboard.readText()")
    with redraw(page):
        page.go_back()
    expect(page.get_by_role("slider", name="n, number")).to_have_attribute("aria-valuetext", "100")
    visit(page, link)
    assert plotted(page) == last


def test_keys_and_typing_keep_the_zoom_and_hidden_curves_and_outlast_another_page(page, site):
    visit(page, f"{site}/?alpha=0.2")
    plot = page.locator(PLOT).first
    plot.locator(".legendtoggle").nth(3).click()
    page.wait_for_function(f"document.querySelector('{PLOT}').data[2].visible === 'legendonly'")
    box = plot.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 120, steps=3)
    page.mouse.up()
    page.wait_for_function(f"document.querySelector('{PLOT}').layout.xaxis.autorange === false")
    state = "p => [p.mark ??= Math.random(), p._fullLayout.xaxis.range, p._fullData.map(t => t.visible)]"
    before = plot.evaluate(state)
    drag(page, "β, missed", 0.1, pictures=2)
    page.get_by_role("slider", name="α, false-link rate").press("ArrowRight")
    page.get_by_role("spinbutton", name="β, missed").fill("0.123")
    page.keyboard.press("Enter")
    page.wait_for_url("**/explore?alpha=0.21&beta=0.123&*")
    settle(page)
    assert plot.evaluate(state) == before

    shown = plotted(page)
    with redraw(page):
        page.get_by_role("link", name="Correct your own data").click()
    assert "alpha=" not in page.url
    with redraw(page):
        page.get_by_role("link", name="Explore").click()
    assert plotted(page) == shown
    slider(page, "Cut-off").press("End")
    page.get_by_role("button", name="Reset").click()  # before the page has heard of that move
    page.wait_for_url("**/explore?alpha=0.05&beta=0.03&cutoff=0.5&*")
    expect(page.get_by_text("α = 0.05, β = 0.03, cut-off 0.5, n = 100")).to_be_visible(timeout=PATIENCE)


def test_a_deep_link_to_a_fresh_server_under_a_path_works_on_a_phone_and_without_frames(page):
    page.set_viewport_size({"width": 375, "height": 667})
    with serving(path="class/one") as (address, _):
        visit(page, f"{address}/explore")
        assert page.title() == "Explore · degrecon" and not page.get_by_text("Page not found").count()
        for part in (
            page.get_by_text("degrecon", exact=True),
            page.locator(PLOT).first,
            slider(page, "α, false"),
        ):
            expect(part).to_be_in_viewport(ratio=0.99)
        assert not page.locator(".modebar-btn").count()
        assert_own(drag(page, "α, false", 0.1, pictures=2)[-1])
        await_address(page, "alpha")
        page.route("**/frame?*", lambda route: route.abort())
        with redraw(page):
            slider(page, "n, number").press("Home")
        expect(page.get_by_text("10 nodes", exact=True)).to_be_attached()


def test_the_correct_page_follows_its_cutoff_and_keeps_it_when_a_rate_changes(page, site):
    visit(page, f"{site}/correct?method=tsvd&auto=0&way=rates")
    with redraw(page):
        slider(page, "Cut-off").press("PageDown")
    with redraw(page):
        page.get_by_role("spinbutton", name="β, missed").fill("0.3")
        page.keyboard.press("Enter")
    shown = plotted(page)
    assert "beta=0.3" in page.url and "cutoff=0.5&" not in page.url
    visit(page, page.url)
    assert plotted(page) == shown


def test_upload_to_download(page, site, tmp_path):
    graph = nx.relabel_nodes(nx.gnp_random_graph(80, 0.1, seed=1), {0: "![x](http://127.0.0.1:1/x.png)"})
    file = tmp_path / "*my* edges.tsv"
    nx.write_edgelist(graph, file, delimiter="\t", data=False)
    visit(page, f"{site}/correct?beta=0.1")
    with redraw(page):
        page.locator("input[type=file]").first.set_input_files(file)
    with redraw(page):
        page.get_by_role("spinbutton", name="α, false").fill("1e-9")
        page.keyboard.press("Enter")
    assert page.get_by_text("*my* edges.tsv").count() and not page.locator("img[src*='x.png']").count()

    table = pd.read_csv(io.BytesIO(download(page, page.get_by_role("button", name="Histogram (CSV)"))))
    fit = dr.correct(file, alpha=1e-9, beta=0.1)
    np.testing.assert_allclose(table["corrected"], fit.distribution.at(table["degree"].to_numpy()), atol=1e-9)
    saved = {
        kind: download(page, page.get_by_role("button", name=kind, exact=True))
        for kind in ("SVG", "PNG", "CSV")
    }
    assert b"Corrected (Bayes)" in saved["SVG"] and saved["PNG"].startswith(b"\x89PNG")
    assert pd.read_csv(io.BytesIO(saved["CSV"]))["detected_share"].sum() == pytest.approx(1)

    shown = plotted(page)
    report = tmp_path / "report.html"
    report.write_bytes(download(page, page.get_by_role("button", name="Report (HTML)")))
    page.goto("about:blank")
    page.set_content(report.read_text(encoding="utf-8"))
    page.wait_for_selector(f"{PLOT} .trace")
    np.testing.assert_allclose(plotted(page)["Corrected (Bayes)"], shown["Corrected (Bayes)"], atol=1e-6)
