"""The report, in headless Chromium."""

import re

import pytest

from tests.files import AWKWARD_NAMES
from tests.present.browser import chromium, found


@pytest.fixture(scope="module")
def open_report():
    with chromium() as open_page:
        yield lambda project, width=1200: open_page(project / "results/report.html", width)


def test_the_replication(open_report, full_run):
    page = open_report(full_run)
    results = full_run / "results"
    assert "synthetic" in page.inner_text("header")
    assert "Tail Credit Losses in Debt Portfolios" in page.inner_text("h1")
    assert page.locator("#findings .bar").count() == 12
    assert "3.37 against 3.20 and 3.26" in page.inner_text("#findings .bars")
    assert "is 3.37%" in page.inner_text("#drivers .findings")
    listed = [x.partition(":")[0] for x in page.locator("#kerkkonen2026 li").all_inner_texts()]
    assert listed[:12] == [*(f"Table {number}" for number in range(1, 12)), "Figure 1"]
    assert re.search(r"96 published cells are wrong: \d+ in Lucas", page.inner_text("#scorecard"))
    assert page.inner_text("body").count("A fitted match is no evidence") == 1
    assert page.eval_on_selector_all("img", "all => all.filter(i => i.naturalWidth).length") == len(
        list(results.rglob("*.png"))
    )
    shown = page.eval_on_selector_all(
        ".block[id]", "all => all.map(block => block.id.split('-')[1])"
    )
    assert {path.stem for path in results.glob("*/tables/*.csv")} <= set(shown)
    assert "erratum" in page.inner_text("#scorecard-differences tbody tr:not(.panel)")
    assert len(found(page, "coreweave")) >= 3
    noise, scorecard = found(page, "var|B|nu=10")
    assert "7.47" in noise
    assert "7.47" in scorecard
    assert len(found(page, "")) > 500


def test_a_users_book_in_a_narrow_window_and_in_print(open_report, holdings_run):
    page = open_report(holdings_run, width=360)
    assert page.inner_text("h1") == "Tail risk of your portfolio"
    assert not page.locator("#scorecard, td b").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert set(AWKWARD_NAMES) <= set(page.locator("#drivers-issuers td").all_text_contents())
    page.set_viewport_size({"width": 700, "height": 1000})
    page.emulate_media(media="print")
    assert page.locator("#search").is_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") <= 700
