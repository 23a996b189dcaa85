"""From the first page to an answer above the fold, in at most five clicks."""

import io
import re

import pandas as pd
import pytest

import degrecon_core as dr
from degrecon_core.result.words import conclusion
from tests.browser.driving import PLOT, download, plotted, settle

FOLD = 768
COUNT_CLICKS = "addEventListener('pointerdown', () => window.clicks++, true)"


@pytest.fixture
def start(page, site):
    """A visitor who has spent one click to get here, as the first test does. Their clicks are counted."""
    page.goto(f"{site}/correct")
    page.evaluate(f"window.clicks = 1; {COUNT_CLICKS}")
    page.get_by_text("The true mean degree").wait_for()


def upload(page, files, shows, label="Your measured network"):
    page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input").set_input_files(files)
    page.get_by_text(shows).first.wait_for()
    settle(page)


def choose(page, way, name):
    page.get_by_text(way, exact=True).click()
    page.wait_for_url(re.compile(f"way={name}"))


def fill(page, label, value):
    page.get_by_role("spinbutton", name=label).fill(value)
    page.keyboard.press("Enter")


def say(page, fdr, recall):
    fill(page, "Share of links that are false", fdr)
    page.wait_for_url(re.compile("fdr="))
    fill(page, "Share of true links caught", recall)


def answered(page, fit):
    """The library's conclusion, the chart and the hubs are all in sight."""
    sentence = page.get_by_text(conclusion(fit))
    sentence.wait_for()
    settle(page)
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    for part in (sentence, page.locator(PLOT).first, page.get_by_test_id("stDataFrame").first):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= FOLD
    assert page.evaluate("window.clicks") <= 5
    table = pd.read_csv(io.BytesIO(download(page, page.get_by_role("button", name="Histogram (CSV)"))))
    assert table["corrected"].tolist() == pytest.approx(fit.distribution.at(table["degree"].to_numpy()))


def test_string_with_a_false_discovery_rate_and_recall(data, page, site):
    page.goto(site)
    page.evaluate(f"window.clicks = 0; {COUNT_CLICKS}")
    page.wait_for_url(re.compile("explore.*alpha"))
    page.get_by_role("link", name="Correct your network").first.click()
    page.get_by_text("The true mean degree").wait_for()
    file = data / "networks/string_interactions.tsv"
    upload(page, file, "not yet corrected")
    page.wait_for_function(f"document.querySelector('{PLOT}')?.data?.map(t => t.name).join() === 'Detected'")
    say(page, "30", "0.5")
    fit = dr.correct(file, fdr=0.3, recall=0.5)
    answered(page, fit)
    report = download(page, page.get_by_role("button", name="Report (HTML)")).decode()
    hubs = re.search('<table id="hubs">.*?</table>', report, re.DOTALL)[0]
    assert conclusion(fit) in report and fit.nodes["estimate"].idxmax() in hubs


def test_the_ten_scans(data, page, start):
    files = sorted((data / "retest").iterdir())
    upload(page, files, "Read: 10 files")
    answered(page, dr.correct(files))
    assert "Detected in the average of 10 measurements" in plotted(page)
    assert not page.get_by_test_id("stAlert").count() and not page.get_by_text("do not contradict").count()


def test_enron_with_a_guess(data, page, start):
    file = data / "networks/email-Enron.txt.gz"
    upload(page, file, "Read: 36,692 nodes")
    choose(page, "Only a guess", "guess")
    say(page, "0.02", "0.8")
    answered(page, dr.correct(file, fdr=0.02, recall=0.8, guess=True))
    assert page.get_by_text("only a guess").count() and not page.get_by_test_id("stAlert").count()


def test_dream5_with_its_gold_standard(data, page, start):
    prediction, gold = (next((data / "dream5").glob(f"*{word}*")) for word in ("Community", "Gold"))
    upload(page, prediction, "not yet corrected")
    choose(page, "A reference", "reference")
    upload(page, gold, "Top hubs", label="Your reference")
    fill(page, "Top links", "2066")
    fit = dr.correct(dr.read_network(prediction, True, checked=gold, top=2066), reference=gold)
    answered(page, fit)
    assert fit.mean_degree().low <= 2066 / 141 + 1e-9 and fit.mean_degree().high >= 2066 / 141 - 1e-9
