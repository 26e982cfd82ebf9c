"""`tailloss run book`: its page in headless Chromium, and its workbook."""

import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.market_data import read_market_data
from tailloss.analysis.review.review import Books, review
from tailloss.config.loading import load_config
from tailloss.core.facts import stored_facts
from tailloss.core.portfolio import with_facts
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.present.book.account import left_out_sentence
from tailloss.present.book.money import rounded
from tailloss.present.book.report import book_page, book_sheets
from tailloss.present.writers.html import render
from tailloss.present.writers.workbook import write_sheets
from tests.files import AWKWARD_NAMES
from tests.present.browser import chromium, cut_off, found, printed

EXAMPLE = Path(__file__).parents[2] / "examples/quarter"
NAME = "Euro Credit Fund"
OF_THE_STUDIES = re.compile(r"thesis|Table \d|kerkk|lucas|scorecard|replicat", re.IGNORECASE)


@pytest.fixture(scope="module")
def open_page():
    with chromium() as opener:
        yield opener


@pytest.fixture(scope="module")
def opened(quarter, open_page):
    return open_page(quarter / "book/report.html")


@pytest.fixture
def page(opened):
    opened.set_viewport_size({"width": 1280, "height": 800})
    opened.emulate_media(media="null")
    opened.fill("#search", "")
    opened.evaluate("scrollTo(0, 0)")
    return opened


def test_the_target_runs_nothing_of_the_studies(quarter):
    assert {path.stem for path in (quarter / "logs").iterdir()} == {"aggregate", "book"}
    assert json.loads((quarter / "provenance.json").read_bytes())["config"]["book"]["name"] == NAME
    assert not OF_THE_STUDIES.search(
        re.sub('data-rows=".*?"', "", (quarter / "book/report.html").read_text("utf-8"))
    )


def test_the_first_screen_answers_the_committee(page):
    book = tl.read_portfolio(EXAMPLE / "holdings.csv")
    loss = tl.simulate(book, tl.Model(migration=tl.Migration(spread_volatility="history")))
    assert page.inner_text("h1") == NAME
    total = pd.read_csv(EXAMPLE / "holdings.csv")["Par Value"].sum() / 1e6
    assert f"2026-09-30 · Exposure EUR {total:,.1f} million, at par" in page.inner_text("header")
    rows = page.locator("#findings-risk tbody tr").all_inner_texts()
    name, amount, share, _, without_spreads = rows[3].split("\t")
    var = float(share[:-1]) / 100  # it shares its draws with the previous book, so they are others
    assert (name, float(amount)) == ("VaR 99.5%", pytest.approx(var * total, abs=0.15))
    assert var == pytest.approx(loss.value_at_risk(0.995), abs=5 * loss.value_at_risk_error(0.995))
    exact = tl.exact(book, tl.Model(migration=tl.Migration()))
    assert without_spreads == f"{exact.value_at_risk(0.995):.2%}"
    assert f"({rows[6].split()[3]}), from defaults, changes" in page.inner_text("li")
    assert f"at 99%, VaR is EUR {rows[1].split()[2]} million" in page.inner_text("li")
    assert "Since 2026-06-30, ES rose" in page.inner_text("#findings")
    assert "Breach Exposure by sector: Energy" in page.locator(".alert .label").all_inner_texts()
    last_chart = page.locator("#findings-limits .bars").bounding_box()
    assert last_chart["y"] + last_chart["height"] <= 800


def test_it_fits_a_phone_and_its_summary_one_printed_page(page):
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.eval_on_selector("#findings-risk .scroll", "e => e.scrollWidth <= e.clientWidth")
    page.set_viewport_size({"width": 718, "height": 980})  # A4 or Letter, less margins of 1 cm
    page.emulate_media(media="print")
    summary = page.locator("#findings").bounding_box()
    assert summary["y"] + summary["height"] <= 980
    assert page.evaluate("document.documentElement.scrollWidth") <= 718


def test_the_loss_distribution_passes_through_var_at_its_level(page):
    var = page.locator("#findings-risk tbody tr").nth(5).locator("td").nth(1).inner_text()
    mark = page.locator("#findings-tail .mark", has_text=f"VaR {var}").bounding_box()
    level = page.locator("#findings-tail .level", has_text="1 in 1,000").bounding_box()
    for shift, is_under_the_curve in ((3, True), (-3, False)):
        shapes = page.evaluate(
            "([x, y]) => document.elementsFromPoint(x, y).map(e => e.tagName)",
            [mark["x"], level["y"] + shift],
        )
        assert ("polygon" in shapes) == is_under_the_curve


def test_tables_fit_a_laptop_and_the_limits_a_phone(page):
    assert cut_off(page) == ["drivers-positions"]
    page.set_viewport_size({"width": 360, "height": 800})
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    assert cut_off(page, "#limits") == []
    assert page.locator("#limits td:text-is('Breach')").count() == 2


def test_paper_has_the_breaches_during_a_search_and_says_what_it_lacks(page):
    assert not found(page, "no such name")
    sheets = printed(page)
    assert f"Page 1 of {len(sheets)}" in sheets[0]
    assert "They are whole in the workbook" in " ".join(sheets[0].split())
    rest = " ".join(" ".join(sheets[1:]).split())
    assert len(re.findall(r"% Breach", rest)) == 2
    assert "Every position (EUR million) This table is too wide to print." in rest
    assert "10 of 137 rows." in rest


def test_each_assumption_has_its_share_of_es_and_only_the_workbook_gives_advice(
    tmp_path, open_page
):
    rows = {
        "issuer": ["A", "A", "B", "C", "D"],
        "ead": [10, 30, 20, 40, 5],
        "rating": ["BB", "BB", None, "B", "D"],
        "lgd": [None, 0.2, 0.5, 0.6, 0.5],
        "Maturity": "2040-01-01",
    }
    config = load_config({"exposure": {"unrated": "BB"}})
    stored = load_holdings(config, [pd.DataFrame(rows)]).book
    notes = stored_facts(json.loads(json.dumps(stored.facts.to_json()))).notes
    account = replace(stored.account, choices=["--matching improved would join more."])
    numbers = review(
        Books(with_facts(stored, notes=notes, account=account)), config, read_market_data(config)
    )
    parts = tl.exact(stored).contributions(0.999, "position")["es"]
    shares = (parts / parts.sum()).tolist()
    path = tmp_path / "report.html"
    path.write_text(render(book_page(NAME, numbers, "user")), "utf-8")
    page = open_page(path)
    expected = {
        "fallback LGD": f"{shares[0]:.1%}",  # one of the issuer's two bonds
        "are merged": f"{shares[0] + shares[1]:.1%}",
        "Unrated bonds": f"{shares[2]:.1%}",
        "Left out": "",
    }
    for words, share in expected.items():
        assert page.inner_text(f"#data-assumptions td:has-text('{words}') + td") == share
    assert "its own date is not known." in page.inner_text("#findings")
    assert not re.search(r"--\w|tailloss|Give their", page.inner_text("body"))
    sheet = book_sheets(NAME, numbers, "user")["Assumptions"]
    assert any("--ratings" in row[-1] for row in sheet.rows)


def test_a_bond_is_found_and_issuers_are_sorted(page):
    holdings = pd.read_csv(EXAMPLE / "holdings.csv")
    page.click("#drivers-issuer th:has-text('Exposure') button")
    largest = holdings.groupby("Issuer")["Par Value"].sum().idxmax()
    assert page.inner_text("#drivers-issuer td") == largest
    smallest = holdings.loc[holdings["Par Value"].idxmin()]
    (row,) = found(page, smallest["ISIN"])
    assert row.startswith(smallest["Issuer"])


def test_the_workbook_has_every_issuer_and_position_in_numbers_that_add_up(quarter):
    path = quarter / "book/book.xlsx"
    holdings = pd.read_csv(EXAMPLE / "holdings.csv")
    sheets = pd.read_excel(path, sheet_name=None, engine="calamine")
    assert set(sheets["Positions"]["ISIN"]) == set(holdings["ISIN"])
    assert set(sheets["Issuers"]["Issuer"]) == set(holdings["Issuer"])
    es = next(row for row in openpyxl.load_workbook(path)["Risk"] if row[0].value == "ES 99.9%")
    assert es[1].value == pytest.approx(es[2].value * holdings["Par Value"].sum())
    assert es[2].number_format == "0.00%"
    for name in ("Issuers", "Positions", "By sector", "By rating", "By country", "By maturity"):
        sums = sheets[name][["Exposure", "Weight", "ES", "Share of ES"]].sum().tolist()
        assert sums == pytest.approx([holdings["Par Value"].sum(), 1, es[1].value, 1])
    assert not OF_THE_STUDIES.search(" ".join(sheet.to_csv() for sheet in sheets.values()))


def test_users_text_stays_text(tmp_path, open_page):
    columns = {"issuer": AWKWARD_NAMES, "ead": 10.0, "pd": 0.01, "sector": AWKWARD_NAMES}
    own = {"<i>[Desk]/?": AWKWARD_NAMES, "<i>[desk]:?": "x", "es": "y", "name": "z", "source": "s"}
    limit = {"measure": "exposure", "by": "issuer", "max": 0.1, "label": "<b>limit</b>"}
    config = load_config({"book": {"drivers": list(own)}, "risk_limits": [limit]})
    assembly = load_holdings(config, [pd.DataFrame(columns | own)])
    book = assembly.book
    numbers = review(Books(book, book, book), config, read_market_data(config))
    path = tmp_path / "report.html"
    path.write_text(render(book_page("<b>=1", numbers, "user")), "utf-8")
    page = open_page(path)
    assert not page.locator("b, td i, th i, h3 i").count()
    assert set(AWKWARD_NAMES) <= set(page.locator("#drivers-column_1 td").all_inner_texts())
    summary = page.inner_text("#findings")
    for words in ("ES has hardly moved", "1 of 1: <b>limit</b>", "since it has no maturities"):
        assert words in summary
    write_sheets(tmp_path / "book.xlsx", book_sheets("<b>=1", numbers, "user"))
    sheets = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert not [cell for sheet in sheets for row in sheet for cell in row if cell.data_type == "f"]
    assert {cell.value for cell in sheets["Positions"]["A"][1:]} == set(AWKWARD_NAMES)


def test_the_first_page_names_what_is_left_out_though_it_is_no_debt_to_cover():
    rows = {"issuer": ["A", "Pool", "Fallen", "Till"], "ead": [100, 300, 20, 0.5]}
    rows |= {"rating": ["A", "AAA", "D", None], "Instrument Type": ["Bond", "MBS", "Bond", "Cash"]}
    assembly = load_holdings(load_config({}), [pd.DataFrame(rows)])
    account = assembly.account
    sentence = left_out_sentence(account, rounded(assembly.book))
    assert sentence == "Left out: 300.00 (securitisations), 20.00 (in default)."


def test_the_default_target_adds_the_books_report(holdings_run, tiny_run):
    assert (holdings_run / "results/book/book.xlsx").exists()
    assert not (tiny_run / "results/book").exists()


@pytest.mark.parametrize(
    ("total", "text"),
    [
        (900, "9.00"),
        (4e7, "400,000"),
        (5e7, "0.50 million"),
        (2e9, "20.0 million"),
        (3e12, "30.0 billion"),
    ],
)
def test_amounts_are_rounded_to_suit_the_book(total, text):
    book = tl.Portfolio(issuer=["A"], ead=[total], pd=[0.01], lgd=[1])
    assert rounded(book).text(total / 100) == text


def test_small_parts_of_a_large_book_get_a_smaller_unit():
    money = rounded(tl.Portfolio(issuer=["A"], ead=[2e11], pd=[0.01], lgd=[1]))
    texts = [money.for_parts(amount).text(amount) for amount in (2e8, 9e7, 9e4)]
    assert texts == ["0.20 billion", "90.00 million", "90,000"]
