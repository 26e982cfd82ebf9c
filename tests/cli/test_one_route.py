"""One question has one answer, whichever way it is asked."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.case_figures import case_figures
from tailloss.analysis.cases import set_up
from tailloss.analysis.market_data import read_market_data
from tailloss.analysis.review.review import Books, review
from tailloss.config.cases import Case
from tailloss.config.loading import default_config, load_config
from tailloss.core import computation
from tailloss.present.book.report import book_sheets
from tailloss.storage import write_parquet
from tests.books import read_text
from tests.files import write

NAMES = ["Orvane Corp", "Telmarix Inc", "Quenby LLC", "Brenudane plc", "US Treasury", "ORVANE INC"]
MATRIX = pd.DataFrame(
    [[0.95, 0.04, 0.005, 0.005], [0.05, 0.88, 0.05, 0.02], [0.01, 0.09, 0.82, 0.08]],
    ["A", "BBB", "BB"],
    ["A", "BBB", "BB", "D"],
)
NO_STRESSES = {"book": {"stresses": dict.fromkeys(default_config().book.stresses)}}
HEDGED = """issuer,ead,rating,lgd,maturity,coupon
Orvane Corp,60,BBB,0.5,12,0.05
Orvane Corp,20,B,0.5,12,0.05
Telmarix Inc,-20,,,3,
"""


def random_holdings(rng):
    rows = 7
    return pd.DataFrame(
        {
            "issuer": [*NAMES, rng.choice(NAMES)],
            "par": rng.integers(1, 100, rows) * 1000,
            "rating": rng.choice(["A", "BBB", "BB"], rows),
            "seniority": rng.choice(["Senior Unsecured", "Subordinated", "Other"], rows),
            "maturity": rng.uniform(0.3, 12, rows).round(2),
            "sector": rng.choice(["Energy", "ENERGY", "Banks"], rows),
        }
    )


def stored_as_a_run_does(book, path):
    write_parquet(path, book.to_frame(), {"facts": book.facts.to_json()}, book.positions)
    return path


def figures(result):
    return [result.el, result.var, result.es]


@pytest.mark.parametrize("seed", [0, 3, 5, 6])
def test_every_route_gives_one_number(seed, command, tmp_path):
    rng = np.random.default_rng(seed)
    frame = random_holdings(rng)
    path = write(tmp_path / "book.csv", frame.to_csv(index=False))
    # In these four seeds, any two features come in every combination.
    has_matrix, migrates, is_simulated = (bool(seed & bit) for bit in (1, 2, 4))
    keys = {"rho": round(rng.uniform(0.05, 0.4), 2), "horizon": float(rng.choice([1, 3]))}
    if is_simulated:
        keys |= {"nu": float(rng.integers(4, 20)), "global_share": 0.5}
    matrix = MATRIX if has_matrix else None
    loss = {"migration": tl.Migration(transitions=matrix)} if migrates else {"transitions": matrix}
    model = tl.Model(**keys, **loss)
    keys["loss"] = "migration" if migrates else "default"
    files = {"transitions": write(tmp_path / "m.csv", MATRIX.to_csv())} if has_matrix else {}
    sampling = {"method": "simulation", "scenarios": 2048} if is_simulated else {}

    book = tl.read_portfolio(path)
    result = tl.risk(book, model, **sampling)
    same_books = [
        tl.read_portfolio(frame),
        tl.Portfolio.from_frame(frame),
        tl.Portfolio.from_frame(book.positions),
        tl.read_portfolio(stored_as_a_run_does(book, tmp_path / "portfolio.parquet")),
    ]
    answers = [figures(tl.risk(other, model, **sampling)) for other in same_books]
    flags = [f"--{k.replace('_', '-')}={v}" for k, v in (keys | files | sampling).items()]
    printed = json.loads(command(["risk", str(path), *flags, "--json"]).out)
    answers.append([printed[name] for name in ("el", "var", "es")])
    config = load_config({"inputs": {kind: str(file) for kind, file in files.items()}})
    case = tl.risk(*set_up(Case(**keys), book, read_market_data(config)), **sampling)
    answers.append(figures(case))
    if not is_simulated:  # two books on shared draws take other draws than one alone
        totals = [tl.what_if(book, model, notches=1), tl.compare(book, book, model)]
        answers += [one["totals"]["before"][1:4].to_numpy() / book.total_ead for one in totals]
        sampled = tl.risk(case.book, case.model, method="simulation", scenarios=2048)
        in_table = case_figures(sampled, book)
        answers.append([result.el, in_table.exact_var, in_table.exact_es])
    assert np.array(answers) == pytest.approx(np.tile(figures(result), (len(answers), 1)), rel=1e-9)
    assert printed.keys() == result.to_json().keys()


def test_the_report_has_the_figures_of_risk_even_where_they_are_simulated():
    book = read_text("issuer,ead,rating,lgd,maturity\nOrvane,3,BB,0.5,4\nTelmarix,1,A,0.5,9\n")
    config = load_config(NO_STRESSES)
    report = review(Books(book), config, read_market_data(config))
    result = tl.risk(book, tl.Model(migration=tl.Migration(spread_volatility="history")))
    assert figures(report.headline) == figures(result)
    assert figures(report.beside) == figures(result.narrower[1])


def test_the_config_has_the_librarys_defaults(command):
    config = default_config()
    assert (config.alpha, config.seed) == (computation.DEFAULT_LEVEL, computation.DEFAULT_SEED)
    printed = json.loads(command("backtest --rho basel --json").out)
    assert printed["p_value"] == tl.backtest(model=tl.Model(rho="basel")).p_value


def test_a_frame_adds_no_yen_to_euros_and_keeps_no_total():
    frame = pd.DataFrame({"issuer": NAMES[:2], "ead": [3, 1], "pd": 0.01, "lgd": 0.5})
    with pytest.raises(tl.InputError, match=r"several currencies \(EUR, JPY\)"):
        tl.Portfolio.from_frame(frame.assign(currency=["EUR", "JPY"]))
    frame.loc[2] = ["Total", 4, None, None]
    with pytest.raises(tl.InputError, match=r"row 3 cannot be used: .*total.*read_portfolio"):
        tl.Portfolio.from_frame(frame)
    assert tl.read_portfolio(frame).total_ead == 4


def test_a_frame_knows_a_government_and_says_what_it_assumes():
    frame = pd.DataFrame({"issuer": ["Orvane Corp", "US Treasury"], "ead": [1, 3], "rating": "AA+"})
    with pytest.warns(UserWarning, match="fallback LGD|Governments") as said:
        book = tl.Portfolio.from_frame(frame)
    assert (book.pd.tolist(), book.facts.fallback_share) == ([0.0003, 0], 1)
    assert [(n.key, n.share) for n in book.notes] == [
        ("fallback_lgd", 1),
        ("riskless_government", 0.75),
    ]
    assert [str(warning.message) for warning in said] == list(map(str, book.notes))


def test_a_default_only_case_takes_the_matrix_of_the_inputs(tmp_path):
    config = load_config(
        {"inputs": {"transitions": str(write(tmp_path / "m.csv", MATRIX.to_csv()))}}
    )
    book = read_text("issuer,ead,rating,lgd\nOrvane,3,BBB,0.5\nTelmarix,1,BB,0.5\n")
    result = tl.risk(*set_up(Case(), book, read_market_data(config)))
    assert result.el == pytest.approx(0.5 * (0.75 * 0.02 + 0.25 * 0.08))


def test_a_downgrade_takes_the_table_that_the_book_was_read_with(tmp_path):
    table = pd.DataFrame({"rating": ["BBB", "BBB-"], "pd": [0.01, 0.07]})
    book = read_text("issuer,ead,rating,lgd\nOrvane,1,BBB,1\n", rating_table=table)
    stored = tl.read_portfolio(stored_as_a_run_does(book, tmp_path / "portfolio.parquet"))
    purchase = pd.DataFrame({"issuer": ["Telmarix"], "ead": 1, "rating": "BBB-"})
    for one in (book, stored):
        assert tl.what_if(one, notches=1)["positions"]["pd"].tolist() == [0.07]
        assert tl.what_if(one, trades=purchase)["positions"]["pd"].tolist() == [0.01, 0.07]
    doubled = table.assign(pd=[0.01, 0.14])
    assert tl.what_if(book, notches=1, rating_table=doubled)["positions"]["pd"].tolist() == [0.14]


@pytest.mark.parametrize("route", ["positions", "portfolio.parquet"])
def test_a_book_comes_back_whole(route, tmp_path):
    def again(book):
        if route == "positions":
            return tl.Portfolio.from_frame(book.positions)
        return tl.read_portfolio(stored_as_a_run_does(book, tmp_path / route))

    one_bond = again(read_text("issuer,ead,rating,lgd\nOrvane,1,BBB,1\n"))
    # At a constant hazard, 0.17% a year would be 1.69% in ten.
    assert tl.risk(one_bond, tl.Model(horizon=10)).el == pytest.approx(0.0378, abs=5e-5)
    book = read_text(HEDGED, shorts="net", pd_rule="own", unrated="BB")
    back = again(book)
    columns = ["ead", "pd", "rating", "pd_source", "lgd_fallback"]
    pd.testing.assert_frame_equal(back.positions[columns], book.positions[columns])
    assert back.facts == book.facts
    valued = read_text(HEDGED.replace("ead", "Market Value"), shorts="net", unrated="BB")
    model = tl.Model(migration=tl.Migration())
    assert figures(tl.risk(again(valued), model)) == pytest.approx(figures(tl.risk(valued, model)))


def test_dates_without_a_date_of_the_holdings_come_back_too(tmp_path):
    book = read_text("issuer,ead,rating,maturity\nOrvane,3,BBB,2031-05-01\nTelmarix,1,A,\n")
    path = stored_as_a_run_does(book, tmp_path / "portfolio.parquet")
    for back in (tl.read_portfolio(path), tl.Portfolio.from_frame(book.positions)):
        assert {note.key: note.share for note in back.notes}["no_maturity"] == 1
    dated = tl.read_portfolio(path, as_of="2030-05-01")
    assert dated.positions["maturity"][0] == pytest.approx(365 / 365.25)


def test_edited_positions_count_as_edited():
    book = read_text("issuer,ead,rating,lgd\nOrvane,3,BBB,1\nOrvane,1,A,1\nTelmarix,4,BB,1\n")
    positions = book.positions
    doubled = tl.Portfolio.from_frame(positions.assign(pd=2 * positions["pd"]))
    by_hand = 2 * (3 * 0.0017 + 0.0006 + 4 * 0.0058) / 8
    assert tl.risk(doubled, tl.Model(transitions=MATRIX)).el == pytest.approx(by_hand)
    other = read_text("issuer,ead,pd,lgd\nQuenby,2,0.01,1\nTELMARIX INC,1,0.01,1\n")
    both = tl.Portfolio.from_frame(pd.concat([positions, other.positions]))
    assert both.ead.tolist() == [4, 2, 5]
    with pytest.raises(tl.InputError, match="lgd must be a fraction"):
        tl.Portfolio.from_frame(positions.assign(lgd=[1.2, 0.1, 0.5]))


def test_a_portfolio_that_tailloss_wrote_is_never_merged_again(tmp_path):
    names = ["Orvane Corp", "Orvane Inc", "Orvane, Inc."]
    frame = tl.Portfolio(issuer=names, ead=[1, 2, 4], pd=[0.01] * 3, lgd=[0.5] * 3).to_frame()
    path = write(tmp_path / "built.csv", frame.to_csv(index=False))
    for matching in ("improved", "thesis"):
        assert tl.read_portfolio(path, matching=matching).ead.tolist() == [1, 2, 4]
    by_thesis = tl.read_portfolio(frame.drop(columns="weight"), matching="thesis")
    assert tl.Portfolio.from_frame(by_thesis.positions).ead.tolist() == [7]


def test_a_name_that_a_user_repeats_in_such_a_portfolio_is_one_issuer():
    frame = read_text("issuer,ead,pd,lgd\nOrvane Inc,1,0.01,1\nTelmarix,2,0.01,1\n").to_frame()
    assert tl.Portfolio.from_frame(frame.assign(issuer="Orvane Inc")).ead.tolist() == [3]
    added = pd.concat([frame, frame[:1].assign(issuer="ORVANE, INC.", ead=4, weight=None)])
    assert tl.Portfolio.from_frame(added).ead.tolist() == [5, 2]


def test_edited_names_and_parents_of_positions_count():
    positions = read_text("issuer,ead,pd,lgd\nOrvane,1,0.01,1\nTelmarix,2,0.02,1\n").positions
    for merger in ({"parent": "Quenby"}, {"issuer": "Quenby"}):
        book = tl.Portfolio.from_frame(positions.assign(**merger))
        assert (book.issuer.tolist(), book.ead.tolist()) == (["Quenby"], [3])
        assert "merged_anew" in [note.key for note in book.notes]
    copied = pd.concat([positions, positions[:1].assign(issuer="Quenby", pd=0.1)])
    assert tl.Portfolio.from_frame(copied).pd.tolist() == [0.01, 0.1, 0.02]


def test_positions_without_ratings_or_of_other_types_read_back():
    book = read_text("issuer,ead,rating,lgd\nOrvane,3,BBB,1\nOrvane,1,A,1\nTelmarix,4,BB,1\n")
    positions = book.positions
    for frame in (
        positions.drop(columns="rating"),
        positions.astype(object),
        positions.astype({"ead": str}).rename(columns={"row": 5}),
    ):
        assert tl.Portfolio.from_frame(frame).pd == pytest.approx(
            [(3 * 0.0017 + 0.0006) / 4, 0.0058]
        )
    with pytest.raises(tl.InputError, match="need numbers in ead"):
        tl.Portfolio.from_frame(positions.assign(ead="much"))


def test_an_edit_to_one_issuer_leaves_the_others_their_own_pds():
    text = "issuer,ead,pd,lgd\nOrvane,3,0.01,1\nOrvane,1,0.05,1\nTelmarix,4,0.02,1\n"
    positions = read_text(text, pd_rule="own").positions
    positions.loc[2, "pd"] = 0.03
    assert tl.Portfolio.from_frame(positions).positions["pd"].tolist() == [0.01, 0.05, 0.03]


def test_a_frames_own_columns_keep_their_types():
    frame = pd.DataFrame({"issuer": NAMES[:3], "ead": 1, "pd": 0.01, "lgd": 1}, [7, 5, 7])
    book = tl.Portfolio.from_frame(frame.assign(bucket=[1, 2, 10], green=[True, False, True]))
    assert book.positions.query("green")["bucket"].sum() == 11


def test_an_engines_warning_is_among_the_notes(tmp_path):
    write(tmp_path / "book.csv", "issuer,ead,pd,lgd\nOrvane,1,0.4,0.2\nTelmarix,1,0.4,0.2\n")
    with pytest.warns(RuntimeWarning, match="above the 20.0% that the portfolio can lose"):
        result = tl.risk(tl.read_portfolio(tmp_path / "book.csv"), method="creditriskplus")
    assert {note["key"] for note in result.to_json()["notes"]} == {"caution_impossible_loss"}


def test_a_government_that_is_bought_gets_the_note_of_one_that_is_held():
    book = read_text("issuer,ead,rating,lgd\nOrvane,4,BBB,1\n")
    purchase = pd.DataFrame({"issuer": ["Germany"], "ead": 1, "rating": "AAA", "lgd": 1})
    with pytest.warns(UserWarning, match=r"have a PD of 0 \(25.0% of the exposure: Germany"):
        tl.what_if(book, trades=purchase)


def test_a_note_on_rows_left_out_has_the_amount_of_the_account():
    text = "issuer,type,ead,pd,lgd\nOrvane,Bond,6,0.01,1\nA,Swap,3,,\nB,Swap,-1,,\n"
    (note,) = read_text(text).notes
    assert ("amount of 2, or 4 of 10 if negative" in note.text, note.share) == (True, 0.4)


def test_a_stored_portfolio_can_be_filtered_and_stacked(tmp_path):
    book = read_text("issuer,ead,rating,sector\nOrvane,3,BBB,Energy\nTelmarix,1,A,Banks\n")
    path = stored_as_a_run_does(book, tmp_path / "portfolio.parquet")
    energy = tl.read_portfolio(path, filters={"sectors": ["Energy"]})
    assert (energy.ead.tolist(), energy.facts.covered_share) == ([3], 0.75)
    more = pd.DataFrame({"issuer": ["ORVANE INC"], "ead": 2, "rating": "BB", "lgd": 0.5})
    both = tl.read_portfolio([path, more])
    assert both.ead.tolist() == [5, 1]
    assert both.pd == pytest.approx([(3 * 0.0017 + 2 * 0.0058) / 5, 0.0006])
    assert both.facts.fallback_share == pytest.approx(4 / 6)


def test_a_past_year_keeps_the_method(command, tmp_path):
    write(tmp_path / "book.csv", "issuer,ead,pd,lgd\nOrvane,1,0.01,0.5\n")
    printed = json.loads(command("what-if book.csv --year 2009 --method asrf --json").out)
    before, after = printed["before"], printed["after"]
    assert (before["method"], after["method"]) == ("asrf", "asrf")
    assert after["var"] == pytest.approx(after["el"])  # nothing is left to chance in the limit


def test_every_share_of_a_hedged_book_counts_long_and_short_alike():
    book = read_text(HEDGED, shorts="net", unrated="BB")
    shares = {n.key: n.share for n in tl.risk(book, tl.Model(migration=tl.Migration())).notes}
    of_the_short = [
        shares[key] for key in ("shorts", "fallback_lgd", "assumed_rating", "par_coupon")
    ]
    assert of_the_short == pytest.approx([0.2] * 4)
    assert (shares["merged"], book.facts.fallback_share) == pytest.approx((0.8, 0.2))


def test_trades_are_cleaned_as_holdings_are():
    held = """issuer,isin,cusip,ead,rating,lgd,maturity,sector,currency
Orvane,US0378331005,000000000,60,BBB,1,2030-01-01,Energy,EUR
Orvane,US5949181045,000000000,40,BBB,1,2031-01-01,Energy,EUR
"""
    book = read_text(held, as_of="2026-01-01", currency="EUR", rates={"USD": 0.5})
    columns = ["issuer", "isin", "ead", "rating", "type", "maturity", "sector", "currency"]
    trades = [
        ["Orvane", "us 0378331005", -20, None, "Bond", None, None, "USD"],
        ["Telmarix", None, 7, "BB", "Bond", "2029-01-01", "ENERGY", "EUR"],
        ["Orvane", None, 500, None, "Common Stock", None, None, "EUR"],
        ["Quenby", None, 9, "A", "Bond", "2025-06-30", "Energy", "EUR"],
    ]
    with warnings.catch_warnings(record=True, action="always") as said:
        after = tl.what_if(book, trades=pd.DataFrame(trades, columns=columns))["positions"]
    assert (after["ead"].tolist(), set(after["sector"])) == ([50, 40, 7], {"Energy"})
    for words in ("Left out, shares", "Left out, matured", "ENERGY as Energy", "USD are converted"):
        assert sum(words in str(warning.message) for warning in said) == 1


def test_the_terminal_json_warnings_and_report_show_the_same_notes(command, tmp_path):
    text = """issuer,type,par,rating,maturity,seniority
Orvane Corp,Bond,50,BBB,4,Senior
Orvane Corp,Bond,10,BBB,6,Senior
Telmarix Inc,Bond,15,BB,3,
Dollars,Cash,25,,,
"""
    path = write(tmp_path / "book.csv", text)
    with warnings.catch_warnings(record=True, action="always") as said:
        book = tl.read_portfolio(path)
        result = tl.risk(book, tl.Model(migration=tl.Migration(spread_volatility="history")))
    notes = result.notes
    assert [(n.key, n.share, n.names) for n in notes[-3:]] == [
        ("merged", 0.8, ("Orvane Corp",)),
        ("left_out_cash", 0.25, ("Dollars",)),
        ("fallback_lgd", 0.2, ("Telmarix Inc",)),
    ]
    assert all(note.remedy for note in notes)
    sentences = list(map(str, notes))
    assert sorted(str(warning.message) for warning in said) == sorted(sentences)
    shown = command("risk book.csv --loss market --json")
    assert shown.err.splitlines()[-len(notes) :] == sentences
    assert json.loads(shown.out) == result.to_json()
    config = load_config(NO_STRESSES)
    sheets = book_sheets("", review(Books(book), config, read_market_data(config)), "user")
    assert [f"{row[1]} {row[3]}" for row in sheets["Assumptions"].rows] == sentences


def test_basel_capital_in_the_json_is_weighted_by_exposure(command, tmp_path):
    write(tmp_path / "book.csv", "issuer,ead,pd,lgd\nOrvane,90,0.001,0.45\nTelmarix,10,0.05,0.45\n")
    printed = json.loads(command("risk book.csv --json").out)
    # The risk weights of Basel II (2006), Annex 5, at an LGD of 45% and 2.5 years.
    assert printed["irb_capital"] == pytest.approx(0.08 * (0.9 * 0.2965 + 0.1 * 1.4986), abs=1e-5)


def test_the_result_as_a_frame_a_page_and_a_picture():
    names = ["<b>Orvane</b>", *(f"Issuer {number}" for number in range(9))]
    frame = pd.DataFrame({"issuer": names, "ead": 10, "pd": 0.1, "lgd": [None, *[0.6] * 9]})
    result = tl.risk(tl.read_portfolio(frame), tl.Model(rho=0), alpha=0.99)
    defaults = stats.binom(10, 0.1)
    assert result.summary().loc["var"].tolist() == pytest.approx([0.24, 24, 0])
    assert "&lt;b&gt;Orvane" in result._repr_html_()
    ax = result.plot()
    tail, _, var, es = ax.lines
    losses, chances = tail.get_data()
    assert chances == pytest.approx(defaults.sf(np.floor(losses / 0.06 + 1e-9)))
    assert (var.get_xdata()[0], es.get_xdata()[0]) == (result.var, result.es)
