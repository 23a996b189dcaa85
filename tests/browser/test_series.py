"""From a table of time series to an answer above the fold, with no rate typed, and on to a figure."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import degrecon_core as dr
from benchmarks.series import continuum
from degrecon_core.result.words import conclusion
from degrecon_core.studies.gaussian import example_file
from tests.browser.driving import PLOT, download, plotted, settle, slider, visit


def test_series_uploaded_before_saying_what_they_are(page, site, tmp_path):
    file = tmp_path / "series.csv"
    file.write_bytes(b"".join(example_file("series").content.splitlines(keepends=True)[:400]))
    fit = dr.correct(series=file)
    page.emulate_media(color_scheme="dark")
    visit(page, f"{site}/correct?bin=10&unit=counts&width=89")
    page.get_by_test_id("stFileUploader").locator("input").set_input_files(file)
    page.get_by_text("series.csv").first.wait_for()
    settle(page)
    page.get_by_role("radio", name="P-values or series").click()
    sentence = page.get_by_text(conclusion(fit))
    sentence.wait_for()
    settle(page)
    assert page.get_by_test_id("stAlert").count() == len(fit.warnings) == 1  # so few samples are doubtful
    for part in (sentence, page.locator(PLOT).first, page.get_by_test_id("stDataFrame").first):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= 768
    assert {"Tested pairs", "Fitted null", "Fitted links"} <= set(plotted(page, 1))

    page.locator(".legend .traces").filter(has_text="Detected").click()
    page.wait_for_function(f"document.querySelector('{PLOT}').data.some(t => t.visible === 'legendonly')")
    svg, png, table = (
        download(page, page.get_by_role("button", name=kind, exact=True).first)
        for kind in ("SVG", "PNG", "CSV")
    )
    svg = ElementTree.fromstring(svg)
    assert svg.get("width") == "89mm" and "fill: rgb(255, 255, 255)" in svg[0].get("style")
    words = {text.text for text in svg.iterfind(".//{*}text") if not text.text.isdigit()}
    assert words == {"Corrected (Bayes)", "90 % band", "Nodes", "Degree (links at a node), in bins of 10"}
    png = Image.open(io.BytesIO(png))
    assert png.width / png.info["dpi"][0] * 25.4 == pytest.approx(89, abs=0.1) and png.width > 2000
    counted = pd.read_csv(io.BytesIO(table))["detected_nodes"]
    edges = [0, 1, *range(10, 10 * len(counted), 10)]  # so many have degree 0 that it has a bin of its own
    assert counted.tolist() == np.histogram(fit.nodes["observed"], edges)[0].tolist()


def test_one_click_from_a_network_to_series_and_a_slider_for_the_minimum_correlation(page, site, tmp_path):
    file = tmp_path / "scan.txt"
    np.savetxt(file, continuum("factors", 30, 200, False, 0.1, 1)[0])
    visit(page, f"{site}/correct")
    page.get_by_test_id("stFileUploader").locator("input").set_input_files(file)
    button = page.get_by_role("button", name="Read it as series")
    button.wait_for()
    assert not page.get_by_text("bipartite").first.is_visible()
    button.click()
    page.get_by_text("Read: 200 samples of 30 nodes").wait_for()
    settle(page)
    page.get_by_text("Minimum correlation", exact=True).click()
    page.get_by_text("beyond ±0.1.").first.wait_for()
    settle(page)
    slider(page, "Minimum correlation").press("ArrowRight")
    page.get_by_text(conclusion(dr.correct(series=file, min_correlation=0.11))).wait_for()
    settle(page)
    assert {"Measured", "Corrected"} <= set(plotted(page, 1)) and "min_correlation=0.11" in page.url
