"""From a table of time series to an answer above the fold, with no rate typed, and on to a figure."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import degrecon_core as dr
from degrecon_core.result.words import conclusion
from degrecon_core.studies.gaussian import example_file
from tests.browser.driving import PLOT, download, plotted, settle, visit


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
    assert counted.tolist() == np.bincount(fit.nodes["observed"] // 10, minlength=len(counted)).tolist()
