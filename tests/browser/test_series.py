"""From a table of time series to an answer above the fold, with no rate typed."""

import degrecon_core as dr
from degrecon_core.result.words import conclusion
from degrecon_core.studies.gaussian import example_file
from tests.browser.driving import PLOT, plotted, settle, visit


def test_series_uploaded_before_saying_what_they_are(page, site, tmp_path):
    file = tmp_path / "series.csv"
    file.write_bytes(b"".join(example_file("series").content.splitlines(keepends=True)[:400]))
    fit = dr.correct(series=file)
    visit(page, f"{site}/correct")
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
