"""Headless Chromium, for tests of a page that must work offline."""

import shutil
import subprocess
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def chromium():
    """Yield a function that opens a file. A script error or a request for anything else fails."""
    found = (shutil.which(name) for name in ("chromium", "google-chrome", "chromium-browser"))
    if not (program := next(filter(None, found), None)):
        pytest.skip("needs Chromium on PATH")
    troubles = []
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=QUIET) as browser,
    ):

        def open_page(path, width=1280):
            def check(request):
                if request.url != path.as_uri() and not request.url.startswith("data:"):
                    troubles.append(request)

            page = browser.new_page(viewport={"width": width, "height": 800})
            page.on("pageerror", lambda error: troubles.append(error))
            page.on("request", check)
            page.goto(path.as_uri())
            page.wait_for_selector("body.ready")
            return page

        yield open_page
    assert not troubles


def found(page, words):
    """Search, and return the rows on show."""
    page.fill("#search", words)
    return page.locator(".searched tbody tr:not(.panel):visible").all_inner_texts()


def printed(page):
    """Print to PDF, and return the text of each sheet of paper."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext on PATH")
    command = ["pdftotext", "-layout", "-", "-"]
    text = subprocess.run(command, input=page.pdf(), capture_output=True, check=True).stdout
    return text.decode().split("\f")[:-1]


def is_in_view(locator):
    """Whether an element's upper left corner is on the screen, with nothing over it."""
    return locator.evaluate(
        """element => {
            const box = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(box.left + 3, box.top + 3));
        }"""
    )


def cut_off(page, within="main"):
    """List the tables that must be scrolled sideways."""
    return page.eval_on_selector_all(
        f"{within} .scroll",
        "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.parentNode.id)",
    )
