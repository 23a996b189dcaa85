import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import degrecon_core as dr
from pages.widgets.navigation import SECTIONS
from tests.browser.driving import PLOT, download, plotted, redraw, serving, slider, visit

PAGES = {name: title for section in SECTIONS.values() for name, title in section.items()}
PAGES["rates"] = PAGES["correct"]


@pytest.mark.parametrize("name", PAGES)
def test_a_deep_link_opens_on_a_fresh_server(page, name):
    with serving() as (address, _):
        visit(page, f"{address}/{name}")
        assert page.title() == PAGES[name]
        assert (
            page.get_by_role("link", name="Explore").count()
            and not page.get_by_text("Page not found").count()
        )


@pytest.mark.parametrize("label", ["α, false", "β, missed", "Cut-off", "n, number"])
def test_each_slider_changes_the_plotted_data_and_the_link_restores_it(page, site, label):
    visit(page, site)
    before = plotted(page)
    with redraw(page):
        slider(page, label).press("PageUp")
    after = plotted(page)
    assert after["TSVD"] != before["TSVD"]
    assert (after["Original"] == before["Original"]) == (label != "n, number")
    visit(page, page.url)
    assert plotted(page) == after


def test_a_redraw_keeps_the_chart_its_zoom_and_its_hidden_curves(page, site):
    visit(page, site)
    plot = page.locator(PLOT).first
    plot.locator(".legendtoggle").nth(2).click()
    page.wait_for_function(f"document.querySelector('{PLOT}').data[2].visible === 'legendonly'")
    box = plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 500, box["y"] + 250, steps=5)
    page.mouse.up()
    page.wait_for_function(f"document.querySelector('{PLOT}').layout.xaxis.autorange === false")
    state = "p => [p.mark ??= Math.random(), p._fullLayout.xaxis.range, p._fullData.map(t => t.visible)]"
    before = plot.evaluate(state)
    with redraw(page):
        slider(page, "α, false").press("PageUp")
    assert plot.evaluate(state) == before


def test_settings_outlast_a_visit_to_another_page(page, site):
    visit(page, f"{site}/?alpha=0.2")
    before = plotted(page)
    with redraw(page):
        page.get_by_role("link", name=PAGES["correct"]).click()
    assert "alpha=" not in page.url
    with redraw(page):
        page.get_by_role("link", name="Explore").click()
    assert plotted(page) == before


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
    fit = dr.reconstruct(dr.read_network(file), dr.ErrorRates(1e-9, 0.1))
    np.testing.assert_allclose(table["corrected"], fit.distribution.at(table["degree"].to_numpy()), atol=1e-9)
    saved = {
        kind: download(page, page.get_by_role("button", name=kind, exact=True))
        for kind in ("SVG", "PNG", "CSV")
    }
    assert b"Corrected (Bayes)" in saved["SVG"] and saved["PNG"].startswith(b"\x89PNG")
    assert pd.read_csv(io.BytesIO(saved["CSV"])).query("series == 'Detected'")["y"].sum() == pytest.approx(1)

    shown = plotted(page)
    report = tmp_path / "report.html"
    report.write_bytes(download(page, page.get_by_role("button", name="Report (HTML)")))
    page.goto("about:blank")
    page.set_content(report.read_text(encoding="utf-8"))
    page.wait_for_selector(f"{PLOT} .trace")
    np.testing.assert_allclose(plotted(page)["Corrected (Bayes)"], shown["Corrected (Bayes)"], atol=1e-6)
