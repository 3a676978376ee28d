"""A real server on loopback, and steps that a user takes in a real browser."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from qndash.resources import APP_ROOT

PATIENCE = 240_000  # milliseconds; browser, server and workers share the cores with other tests
expect.set_options(timeout=PATIENCE)
INSTALLED = os.environ.get("QNDASH_INSTALLED")  # the qndash command of another environment
QUIET = [
    *("--disable-gpu", "--disable-software-rasterizer", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
IDLE = """document.querySelector('[data-testid=stApp]').dataset.testScriptState == 'notRunning'
    && !document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton], [data-stale=true]')"""


def chromium_path():
    found = map(shutil.which, ["chromium-headless-shell", "chromium", "chromium-browser"])
    return os.environ.get("QNDASH_CHROMIUM") or next(filter(None, found), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(port, process):
    for _ in range(600):
        assert process.poll() is None, "the server ended"
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError("the server did not start")


@contextmanager
def serving(home, script=None):
    """Yields the address and process of a new server: `streamlit run script`, or else `qndash app`."""
    port = free_port()
    program = [INSTALLED] if INSTALLED else [sys.executable, "-m", "qndash"]
    command = [*program, "app", f"--port={port}", "--no-browser"]
    if script:
        command = [
            sys.executable,
            "-m",
            "streamlit",
            "run",
            script,
            f"--server.port={port}",
            "--server.headless=true",
        ]
    with subprocess.Popen(
        command,
        cwd=tempfile.gettempdir() if INSTALLED else APP_ROOT,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"QNDASH_HOME": str(home)},
    ) as process:
        try:
            wait_for_port(port, process)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.terminate()


def settle(page):
    page.wait_for_selector(".qn-brand")
    for _ in range(2):
        page.wait_for_timeout(400)
        page.wait_for_function(IDLE, polling=100)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).first.click()
    page.keyboard.press("Control+A")
    page.keyboard.type(option[:16])
    page.get_by_role("option", name=option).first.click()
    settle(page)


def enter(page, label, text):
    field = page.get_by_label(label, exact=True).first
    field.fill(text)
    field.press("Control+Enter" if field.evaluate("e => e.tagName") == "TEXTAREA" else "Enter")


def row_of(page, text):
    return page.locator(".qn-table tr", has_text=text).first


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def open_share(page, way):
    if not page.get_by_test_id("stPopoverBody").is_visible():
        page.get_by_role("button", name="Share").click()
    page.get_by_test_id("stPopoverBody").get_by_text(way, exact=True).click()
    settle(page)


def download(page, label):
    with page.expect_download() as pending:
        page.get_by_test_id("stDownloadButton").get_by_text(label, exact=True).first.click()
    return Path(pending.value.path()).read_bytes()


def link_path(page):
    """The page's link, without its server."""
    open_share(page, "Link")
    return "/" + page.get_by_test_id("stPopoverBody").locator("code").inner_text().split("/", 3)[3].lstrip(
        "/"
    )


def tables_of(page):
    return page.locator(".qn-table").all_inner_texts()


def export(page, title):
    open_share(page, "Tables and figures")
    choose(page, "Table or figure", title)
