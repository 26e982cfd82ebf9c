"""The report, in headless Chromium."""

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
    assert "is 3.37%" in page.inner_text("#findings")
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
