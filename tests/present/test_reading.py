"""Finding one's way in a long page, on the screen and on paper, in headless Chromium."""

import pandas as pd
import pytest

from tailloss.present.chart import not_drawn
from tailloss.present.page import Page, Section
from tailloss.present.table import ORIGIN_NOTES, Column, Table, table_from_frame
from tailloss.present.writers.html import render
from tests.present.browser import chromium, cut_off, found, is_in_view, printed

CAVEAT = "Every table needs this caveat, which is too long to be read again under each of them."
OWN_COLUMNS = {
    "Point": ["-1.5", "-1.25", "5.02", "5.05", "5.3", "1,200.5", "n/a"],
    "Comma": ["-1,5", "-1,25", "5,02", "5,05", "5,3", "1.200,5", ""],
    "Percent": ["0.5%", "0.75%", "5.02%", "5.05%", "5.3%", "12%", "100%"],
    "Desk": ["2", "Desk 2", "Desk 10", "East", "North", "South", "West"],
}


def numbered(number, count):
    rows = [[f"Row {row} of {number}, as in table 7", 1.0 * row] for row in range(count)]
    columns = [Column("name", "Heading"), Column("value", "Value", ".1f")]
    return Table(f"table_{number:02d}", "Losses", columns, rows, "stand-in", [CAVEAT])


def wide(name, count):
    columns = [Column("name", "Name"), *(Column(f"{i}", "Part", ",.0f") for i in range(count))]
    return Table(name, name, columns, [["A company", *[1e6] * count]], "user", is_list=True)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    not_drawn("figure_01", "Scree plot.", "", "stand-in").save(folder)
    frame = pd.DataFrame(OWN_COLUMNS).iloc[[4, 6, 2, 0, 5, 3, 1]]
    own = table_from_frame("own", "Own", [Column(key, key) for key in frame], frame, "user")
    first = [numbered(1, 95), numbered(7, 30), numbered(70, 30), folder / "figure_01.png"]
    second = [own, wide("snug", 14), wide("vast", 30), numbered(2, 30)]
    sections = [Section("one", "One", blocks=first), Section("two", "Two", blocks=second)]
    path = folder / "report.html"
    path.write_text(render(Page("A", "stand-in", [], "", sections, has_contents=True)), "utf-8")
    with chromium() as open_page:
        yield open_page(path)


@pytest.fixture
def page(opened):
    opened.fill("#search", "")
    opened.evaluate("scrollTo(0, 0)")
    return opened


@pytest.mark.parametrize(
    ("typed", "name", "rows"),
    [
        ("Table 7", "table_07", 30),
        ("table_07", "table_07", 30),
        ("figure 1", "figure_01-png", 0),
        ("scree", "figure_01-png", 0),
    ],
)
def test_a_table_or_a_figure_is_found_by_its_title(page, typed, name, rows):
    assert len(found(page, typed)) == rows
    assert page.locator(".block:visible").get_attribute("id") == f"one-{name}"
    assert is_in_view(page.locator(f"#one-{name}"))


def test_results_come_into_view_from_far_down_the_page(page):
    page.locator("#two-table_02").scroll_into_view_if_needed()
    assert len(found(page, "row 94.0")) == 1
    assert is_in_view(page.locator("#one-table_01 td").first)


def test_a_link_ends_the_search_and_leads_to_its_section(page):
    found(page, "scree")
    page.click("nav >> text=Two")
    assert page.input_value("#search") == ""
    assert is_in_view(page.locator("#two h2"))


def test_a_section_lists_its_tables_and_figures(page):
    links = page.locator("#one .contents a")
    titles = ["Table 1: Losses", "Table 7: Losses", "Table 70: Losses", "Figure 1: Scree plot"]
    assert links.all_inner_texts() == titles
    links.last.click()
    assert is_in_view(page.locator("#one figure"))


def test_a_caveat_is_said_once_and_each_table_links_to_it(page):
    text = page.inner_text("body")
    assert text.count(CAVEAT) == text.count(ORIGIN_NOTES["stand-in"]) == 1
    links = page.locator("#one-table_07 .notes a").all()
    said = [page.inner_text(link.get_attribute("href")) for link in links]
    assert said == [f"{ORIGIN_NOTES['stand-in']} The findings hold on the stand-in only.", CAVEAT]


def test_paper_has_the_whole_report_with_headers_and_numbers_on_each_page(page):
    found(page, "scree")
    sheets = printed(page)
    of_table_1 = [text for text in sheets if " of 1, as in" in text]
    assert len(of_table_1) > 1
    assert all("Heading" in text.partition(" of 1, as in")[0] for text in of_table_1)
    assert sum(text.count("as in table 7") for text in sheets) == 185
    assert all(f"Page {i} of {len(sheets)}" in text for i, text in enumerate(sheets, 1))
    assert "".join(sheets).count("too wide to print") == 2
    assert page.locator(".block:visible").count() == 1  # the search is back


@pytest.mark.parametrize("name", OWN_COLUMNS)
def test_a_files_own_numbers_sort_as_numbers(page, name):
    page.click(f"#two-own th:has-text('{name}') button")
    cells = page.locator(f"#two-own td:nth-child({[*OWN_COLUMNS].index(name) + 1})")
    assert cells.all_text_contents() == OWN_COLUMNS[name]


def test_a_wide_table_is_fitted_or_else_keeps_its_names_in_view(page):
    assert cut_off(page) == ["two-vast"]
    cells = page.locator("#two-vast td")
    cells.last.scroll_into_view_if_needed()
    assert is_in_view(cells.last)
    assert is_in_view(cells.first)


def test_focus_stays_in_view_when_tabbing_backwards(page):
    page.locator("#two-table_02 .notes a").last.focus()
    for _ in range(20):
        # Put the control before this one just under the search bar.
        page.evaluate("scrollBy(0, document.activeElement.getBoundingClientRect().top - 12)")
        page.keyboard.press("Shift+Tab")
        assert is_in_view(page.locator(":focus"))
