"""The page writer: search, sorting and long lists, in headless Chromium."""

import numpy as np
import pandas as pd
import pytest

from tailloss.present.page import Bar, Bars, Page, Section
from tailloss.present.table import Column, Number, Table, table_from_frame
from tailloss.present.writers.html import render, shown_bars
from tests.files import AWKWARD_NAMES
from tests.present.browser import chromium, found, is_in_view

NAMES = [*AWKWARD_NAMES, "</script><img src=x>", "Société Générale"]
ISSUERS = 50_000
BBB = "BBB (assumed)"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    names = [*(f"Issuer {number}" for number in range(ISSUERS - len(NAMES))), *NAMES]
    frame = pd.DataFrame({"name": names, "amount": np.arange(ISSUERS) * 1000.0 - 2000, "pd": 0.015})
    frame.loc[1, "amount"] = np.nan
    listed = [Column("name", "Issuer"), Column("amount", "EAD", ",.0f"), Column("pd", "PD", ".2%")]
    rows = [("x", "BB", 9), ("x", "A+", 10), ("x", BBB, -11), ("y", "AA", 1), ("y", "A", 20)]
    short = Table(
        "short",
        NAMES[1],
        [Column("model", "", panel=True), Column("rating", "Rating"), Column("part", "Part")],
        [[model, rating, Number(part, "+.1f", "percent")] for model, rating, part in rows],
        "user",
    )
    chart = Bars("chart", NAMES[1], [Bar(name, 1, name) for name in NAMES])
    blocks = [short, table_from_frame("long", "Every issuer", listed, frame, "user"), chart]
    page = Page(NAMES[-2], "user", NAMES, "", [Section("all", "All", blocks=blocks)])
    path = tmp_path_factory.mktemp("page") / "report.html"
    path.write_text(render(page), "utf-8")
    return path


@pytest.fixture(scope="module")
def opened(report):
    with chromium() as open_page:
        yield open_page(report)


@pytest.fixture
def page(opened):
    opened.fill("#search", "")
    return opened


def column(page, table, place):
    return page.locator(f"#all-{table} tr:not(.panel) td:nth-child({place})").all_text_contents()


def test_a_long_list_is_small_and_drawn_in_parts(report, page):
    assert report.stat().st_size < 600_000
    assert len(column(page, "long", 1)) == 10
    page.click("text=Show all")
    assert "50,000 of 50,000 rows." in page.inner_text("#all-long .paging")
    box = page.locator("#all-long .scroll")
    box.evaluate("box => box.scrollTo(0, box.scrollHeight)")
    last = page.locator("#all-long td", has_text=NAMES[-1])
    last.wait_for()
    box.scroll_into_view_if_needed()
    assert is_in_view(last)
    page.click("#all-long th:has-text('EAD') button")
    assert column(page, "long", 1)[0] == NAMES[-1]
    assert 30 < len(column(page, "long", 1)) < 200  # few rows are drawn, which keeps it quick
    for _ in range(2):
        page.click("#all-long th:has-text('EAD') button")
    page.click("text=Show fewer")
    assert len(column(page, "long", 1)) == 10


def test_search_reaches_rows_that_are_not_drawn(page):
    assert found(page, "generale SOCIETE") == ["Société Générale\t49,997,000\t1.50%"]
    assert page.inner_text("#found") == "1 row"
    assert len(found(page, "issuer 1.50%")) == 10
    assert page.inner_text("#found") == "49,991 rows"
    assert found(page, "y aa") == ["AA\t+1.0%"]
    assert found(page, "no such name") == []


def test_sorting_by_number_takes_the_whole_list_and_puts_gaps_last(page):
    shown = []
    for _ in range(3):
        page.click("#all-long th:has-text('EAD') button")
        shown.append(column(page, "long", 2)[:3])
    assert shown == [
        ["49,997,000", "49,996,000", "49,995,000"],
        ["-2,000", "0", "1,000"],
        ["-2,000", "", "0"],
    ]


def test_sorting_keeps_panels_and_knows_ratings(page):
    page.click("#all-short th:has-text('Part') button")
    assert column(page, "short", 2) == ["+10.0%", "+9.0%", "-11.0%", "+20.0%", "+1.0%"]
    page.click("#all-short th:has-text('Rating') button")
    assert column(page, "short", 1) == ["A+", BBB, "BB", "AA", "A"]


def test_users_text_stays_text(page):
    assert page.inner_text("h1") == NAMES[-2]
    assert page.locator("#all-chart .label").all_inner_texts() == NAMES
    for name in NAMES:
        assert any(row.startswith(f"{name}\t") for row in found(page, name))
        assert not page.locator("body b, body img").count()


def test_bars_share_one_scale_with_zero_and_the_threshold():
    chart = Bars("", "", [Bar("", -1, ""), Bar("", 1, "", start=2)], threshold=3)
    shown = shown_bars(chart)
    assert [(bar.left, bar.width) for bar in shown.bars] == [(0, 25), (50, 25)]
    assert shown.lines == [25, 100]
