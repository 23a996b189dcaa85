"""From Correct to Compare, saved and reopened; and a long wait."""

import io

import numpy as np
from playwright.sync_api import expect

from tests.browser.driving import PATIENCE, download, settle, visit
from tests.comparing.test_interfaces import NETWORKS


def as_upload(files):
    return [{"name": name, "mimeType": "text/csv", "buffer": content} for name, content in files.items()]


def test_groups_lead_to_compare_and_the_saved_comparison_reopens_after_a_refresh(page, site):
    visit(page, f"{site}/correct?way=repeats")
    page.locator("input[type=file]").set_input_files(as_upload(NETWORKS))
    page.get_by_role("button", name="Compare these files instead").click()
    expect(page.get_by_text("For A: fill in")).to_be_visible(timeout=PATIENCE)
    for side in range(2):
        page.get_by_role("combobox", name="What do you know").nth(side).click()
        page.get_by_role("option", name="Repeated measurements").click()
        settle(page)
    verdict = page.get_by_text("B's mean degree is higher").inner_text()
    saved = download(page, page.get_by_role("button", name="Save analysis"))
    page.reload()
    expect(page.get_by_text("Upload your files again")).to_be_visible(timeout=PATIENCE)
    page.locator("input[type=file]").last.set_input_files(as_upload({"work.degrecon": saved}))
    expect(page.get_by_text(verdict)).to_be_visible(timeout=PATIENCE)


def test_long_work_shows_its_step_hides_the_last_instruction_and_gives_way(page, site):
    np.savetxt(table := io.BytesIO(), np.random.default_rng(0).standard_normal((900, 800)), "%.2f", ",")
    visit(page, f"{site}/compare?kind=series")
    page.locator("input[type=file]").first.set_input_files(as_upload({"a.csv": table.getvalue()}))
    expect(instruction := page.get_by_text("Now upload B")).to_be_visible(timeout=PATIENCE)
    page.locator("input[type=file]").last.set_input_files(as_upload({"b.csv": table.getvalue()}))
    expect(page.get_by_role("status").get_by_text("Permutation")).to_be_visible(timeout=PATIENCE)
    expect(instruction).to_be_hidden()
    page.get_by_role("button", name="Remove").last.click()
    expect(instruction).to_be_visible(timeout=PATIENCE)
    expect(page.locator(".working")).to_have_count(0)
