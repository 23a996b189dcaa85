"""axe-core's rules for WCAG 2 at levels A and AA, on every page, light and dark."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from pages.widgets.navigation import SECTIONS
from tests.browser.driving import PLOT, settle

ADDRESSES = [
    *(name for section in SECTIONS.values() for name in section),
    "rates?panel=code&method=none",  # also highlighted code and a warning
    "explore?alpha=0.5&beta=0.52",  # Explore's own messages
]
RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], "resultTypes": ["violations"]}
DRAWN = f"""() => document.querySelectorAll(".chart-downloads").length
    === document.querySelectorAll("{PLOT}:has(.main-svg)").length"""
IN_SCHEME = """scheme => getComputedStyle(document.querySelector(".stApp")).colorScheme === scheme
    && document.getAnimations().every(animation => animation.playState !== "running")"""


@pytest.mark.parametrize("address", ADDRESSES)
def test_a_page_meets_wcag_aa(page, site, address):
    page.set_viewport_size({"width": 1366, "height": 2000})  # axe cannot judge text that is scrolled away
    page.goto(f"{site}/{address}")
    page.wait_for_selector("h1")
    settle(page)
    page.wait_for_function(DRAWN)
    found = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(IN_SCHEME, arg=scheme)
        found += [
            f"{scheme}, {rule['id']}: {node['html']}\n{node['failureSummary']}"
            for rule in Axe().run(page, options=RULES).response["violations"]
            for node in rule["nodes"]
        ]
    assert not found, "\n".join(found)
