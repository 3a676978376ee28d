import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import QUIET, serving, settle


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("QNDASH_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium is not on PATH or in QNDASH_CHROMIUM."
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens an address in a browser of its own."""
    contexts = []

    def open_address(address):
        contexts.append(browser.new_context(viewport={"width": 1440, "height": 1000}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.goto(address)
        settle(page)
        return page

    yield open_address
    for context in contexts:
        context.close()


@pytest.fixture
def address(browser, home):
    with serving(home) as (address, _):
        yield address
