"""Inputs that few files have: each is taken as its note says, or refused with its cause."""

import pandas as pd
import pytest

import tailloss as tl
from tailloss.inputs.holdings.assembly import load_holdings
from tests.files import config_for, holdings, nport, refusal, told, write

TWO = {"issuer": ["Orvane", "Telmarix"], "ead": [30, 10], "pd": [0.01, 0.02]}
IN_EUROS = "issuer,ead,pd,lgd,currency\nOrvane,30,0.01,0.5,EUR\nTelmarix,10,0.02,0.5,{}\n"
UNRATED = "issuer,ead,lgd\nOrvane,30,0.5\nTelmarix,10,0.5\n"


def test_a_frame_may_have_recoveries_and_its_names_as_the_index():
    frame = pd.DataFrame(TWO).assign(recovery=[0.3, 0.45]).set_index("issuer")
    book = tl.Portfolio.from_frame(frame)
    assert book.issuer.tolist() == TWO["issuer"]
    assert book.lgd == pytest.approx([0.7, 0.55])
    assert tl.Portfolio.from_frame(frame.assign(lgd=0.2)).lgd == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("values", "years"),
    [([3, 4], [3, 4]), (["soon", 4], [2.5, 4]), (pd.to_datetime(["2030-01-01"] * 2), None)],
)
def test_a_maturity_counts_only_where_it_is_in_years(values, years):
    maturity = tl.Portfolio.from_frame(pd.DataFrame(TWO).assign(Maturity=values)).maturity
    assert (maturity if maturity is None else maturity.tolist()) == years


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (TWO, "not a dict"),
        (pd.DataFrame(TWO)[:0], "is empty"),
        (pd.DataFrame(TWO).drop(columns="ead"), "no column for ead"),
        (
            pd.DataFrame(TWO, index=[7, 9]).assign(issuer=["Orvane", None]),
            "row 2 cannot be used: no name",
        ),
    ],
)
def test_a_bad_frame_is_refused(frame, cause):
    with pytest.raises(tl.InputError, match=cause):
        tl.Portfolio.from_frame(frame)


@pytest.mark.parametrize(
    ("content", "settings", "amounts", "note"),
    [
        (IN_EUROS.format("EUR"), {"currency": "USD"}, [30, 10], "Amounts stay in EUR"),
        (IN_EUROS.format(""), {}, [30, 10], "that of the portfolio (25.0% of the exposure"),
        (
            pd.DataFrame(TWO).to_csv(index=False),
            {"currency": "USD", "rates": {"EUR": 2}},
            [30, 10],
            "exposure.rates is not used",
        ),
    ],
)
def test_amounts_that_are_not_converted_are_said_to_be(tmp_path, content, settings, amounts, note):
    book, said = holdings(tmp_path, content, **settings)
    assert book.ead.tolist() == amounts
    assert note in said


def test_amounts_in_the_wanted_currency_need_no_note(tmp_path):
    assert holdings(tmp_path, IN_EUROS.format("EUR"), currency="EUR")[1] == ""


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "If the amounts are converted already"),
        ({"rates": {"EUR": 2}}, "exposure.rates needs exposure.currency"),
        ({"shet": "A"}, "has no setting shet"),
    ],
)
def test_a_refusal_gives_the_remedy(tmp_path, settings, cause):
    assert cause in refusal(tmp_path, IN_EUROS.format("USD"), **settings)


@pytest.mark.parametrize("given", [[], 3, ["a.csv", 3]])
def test_what_is_no_file_or_frame_is_refused(given):
    with pytest.raises(tl.InputError, match="needs a file, a DataFrame"):
        tl.read_portfolio(given)


@pytest.mark.parametrize(("as_of", "years"), [("2026-01-01", 4), ("2022-01-01", 8)])
def test_maturities_count_from_the_date_that_is_set(tmp_path, as_of, years):
    content = "issuer,ead,pd,lgd,maturity,as of date\nOrvane,30,0.01,0.5,2030-01-01,2026-01-01\n"
    book, said = holdings(tmp_path, content, as_of=as_of)
    assert book.maturity == pytest.approx([years])
    assert ("The holdings are of 2026-01-01, but" in said) == (years == 8)


@pytest.mark.parametrize(("as_of", "rating"), [("2025-06-29", "A"), ("2025-06-30", "BB")])
def test_a_rating_counts_from_its_date_and_brings_its_sector(tmp_path, as_of, rating):
    listed = (
        "issuer,rating,date,sector\nOrvane,A,2024-01-31,Energy\nOrvane,BB,2025-06-30,Energy\n"
        "Telmarix,B,2024-01-31,Retail\n"
    )
    book, _ = holdings(tmp_path, UNRATED, ratings=write(tmp_path / "r.csv", listed), as_of=as_of)
    assert book.positions["rating"].tolist() == [rating, "B"]
    assert book.sector.tolist() == ["Energy", "Retail"]


def test_a_file_of_ratings_that_gives_nothing_is_named(tmp_path):
    later = write(tmp_path / "r.csv", "issuer,rating,date\nOrvane,A,2024-01-31\n")
    assert "no rating or PD that is in force" in refusal(
        tmp_path, UNRATED, ratings=later, as_of="2020-01-01"
    )
    assert "r.csv is not used" in holdings(tmp_path, IN_EUROS.format("EUR"), ratings=later)[1]


@pytest.mark.parametrize(("texts", "rest"), [(10, None), (11, 1), (23, 13)])
def test_the_account_lists_ten_texts_on_the_fallback_lgd(tmp_path, texts, rest):
    rows = [f"Issuer {n},{n},0.01,Kind {n}" for n in range(1, texts + 1)]
    config = config_for(tmp_path, portfolio="\n".join(["issuer,ead,pd,seniority", *rows]))
    lines = [line.split() for line in told(load_holdings(config)).splitlines()]
    listed = [int(line[1]) for line in lines if line[0] == "Kind"]
    assert listed == list(range(texts, texts - 10, -1))
    assert [int(line[1]) for line in lines if line[0] == "and"] == ([rest] if rest else [])


@pytest.mark.parametrize("kind", ["previous", "benchmark"])
def test_a_book_to_compare_with_keeps_its_own_date(tmp_path, kind):
    content = "issuer,ead,pd,lgd,maturity,as of date\nOrvane,30,0.01,0.5,2030-01-01,2022-01-01\n"
    config = config_for(tmp_path, {"exposure": {"as_of": "2026-01-01"}}, **{kind: content})
    assert load_holdings(
        config, config.inputs.paths(kind), own_date_wins=True
    ).book.maturity == pytest.approx([8])


@pytest.mark.parametrize(("name", "rating"), [("ORVANE N P", "A"), ("QUENBY TRUST", "BB")])
def test_a_bonds_title_stands_in_for_a_name_that_opens_alike(tmp_path, name, rating):
    title = "Orvane Northern Pipelines Inc"
    ratings = pd.DataFrame({"Name": [title], "Rating": ["A"]})
    filing = nport({"name": name, "title": title})
    book, _ = holdings(tmp_path, filing, ratings=ratings, unrated="BB")
    assert book.positions["rating"].tolist() == [rating]


@pytest.mark.parametrize("order", [1, -1])
def test_rows_of_equal_size_give_their_issuer_the_first_name_in_the_alphabet(order):
    frame = pd.DataFrame({"issuer": ["Orvane Corp", "Orvane Inc"][::order], "ead": 5, "pd": 0.01})
    assert tl.Portfolio.from_frame(frame).issuer.tolist() == ["Orvane Corp"]


def test_a_row_left_out_is_counted_under_its_own_reason(tmp_path):
    content = "issuer,ead,pd,lgd,sector\nOrvane,30,0.01,0.5,energy\nTelmarix,10,0.02,0.5,water\n"
    said = holdings(tmp_path, content, filters={"sectors": ["energy"]})[1]
    assert "filter: 1 row, with an amount of 10 (25.0% of all in the file: Telmarix)" in said


def test_the_joined_share_is_of_what_passed_the_screens(tmp_path):
    content = "issuer,ead,pd,sector\nOrvane,30,0.01,A\nTelmarix,10,,A\nQuenby,60,0.01,B\n"
    facts = holdings(tmp_path, content, filters={"sectors": ["A"]}, unrated="exclude")[0].facts
    assert (facts.covered_share, facts.joined_share) == pytest.approx((0.3, 0.75))


def test_a_trade_is_refused_in_words_where_the_books_currency_is_a_placeholder():
    book = tl.Portfolio.from_frame(pd.DataFrame(TWO).assign(lgd=0.5, currency="${ccy}"))
    trade = pd.DataFrame({"issuer": ["Orvane"], "ead": [1], "currency": ["EUR"]})
    with pytest.raises(tl.InputError, match="not in the book's currency"):
        tl.what_if(book, trades=trade)
