import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driving import PATIENCE, find_chromium, serving


@pytest.fixture(scope="package")
def browser():
    path = find_chromium()
    if path is None:
        advice = "no Chromium: install it (apt-get install chromium) or set DEGRECON_CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="package")
def site(browser):
    """The address of a running dashboard."""
    with serving() as (address, _):
        yield address


@pytest.fixture
def page(browser):
    """A new visitor. The test fails on an exception, shown or thrown, or a request to another host."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE)
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    exceptions = page.get_by_test_id("stException").count()
    context.close()
    assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []
    assert (exceptions, errors) == (0, [])
