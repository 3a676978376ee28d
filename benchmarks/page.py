"""From a changed parameter to redrawn charts, in Chromium."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

from tests.browser.harness import QUIET, enter, serving, settle

REDRAWN = """name => [...document.querySelectorAll('.js-plotly-plot')].every(
    plot => plot.textContent.includes(name))"""


def measure() -> Iterator[tuple[str, str]]:
    with (
        tempfile.TemporaryDirectory() as home,
        serving(home) as (address, _),
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
        page.goto(address)
        enter(page, "Dimension n", "100")
        seconds = []
        for step in range(1, 8):
            settle(page)
            started = time.perf_counter()
            page.get_by_role("slider", name="ψ").press("ArrowRight")
            page.wait_for_function(REDRAWN, arg=f"ψ=0.5{step}")
            seconds.append(time.perf_counter() - started)
    yield (
        "Compare, six methods, n = 100: ψ changed to every chart redrawn",
        f"median {statistics.median(seconds):.2f} s",
    )
