import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.core.ratings import normal_rating
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.present.writers.frames import write_frame
from tests.books import random_book
from tests.files import AWKWARD_NAMES, config_for, holdings, told, write


def test_rows_merge_by_parent_else_by_name(tmp_path):
    rows = (
        "issuer,parent,ead,pd,lgd,sector\n"
        "Acme Inc,,10,0.01,0.2,Energy\nACME CORP,,30,0.02,0.6,Utilities\n"
        "Bolt Finance,Bolt,5,0.03,,Energy\nBolt Inc,Top,5,0.01,0.4,Energy\nBolt "
        "Finance,,10,0,0.5,\n"
        "Inc,,1,0,1,Energy\nCorp,,1,1,0,Energy\n"
    )
    assembly = load_holdings(config_for(tmp_path, portfolio=rows))
    book = assembly.book
    assert book.issuer.tolist() == ["ACME CORP", "Top", "Corp", "Inc"]
    assert (book.ead.tolist(), book.pd) == ([40, 20, 1, 1], pytest.approx([0.0175, 0.01, 1, 0]))
    assert holdings(tmp_path, rows, pd_rule="max")[0].pd.tolist() == [0.02, 0.03, 1, 0]
    assert (book.lgd[:2].tolist(), book.sector[0]) == (pytest.approx([0.5, 0.5]), "Utilities")
    assert "ACME CORP (sector)" in told(assembly)
    assert assembly.book.facts.fallback_share == pytest.approx(5 / 62)


@pytest.mark.parametrize(
    ("rating", "spellings"),
    [
        ("BBB", ["BBB *-", "Baa2", "bbb", "(P)Baa2", "BBB (CW Neg)", "BBB/Stable"]),
        ("A-", ["A3", "A−", "A- *+", "A-u"]),
        ("B+", ["B1"]),
        ("CC", ["Ca"]),
        ("AAA", ["Aaa"]),
    ],
)
def test_ratings(rating, spellings):
    assert set(map(normal_rating, spellings)) == {rating}


def test_unrated_and_defaulted_rows(tmp_path):
    path = write(tmp_path / "book.csv", "issuer,ead,rating\nA,1,Aaa\nB,2,NR\nC,4,WR\nD,8,SD\n")
    with pytest.raises(tl.InputError, match=r"row 3, 4.*--unrated"):
        tl.read_portfolio(path)
    with pytest.warns(UserWarning, match="Left out, unrated: 2 rows, with an amount of 6"):
        assert tl.read_portfolio(path, unrated="exclude").pd.tolist() == [0.0003]
    assembly = load_holdings(
        config_for(tmp_path, {"exposure": {"unrated": 0.05}}, portfolio=path.read_text())
    )
    assert (assembly.book.pd.tolist(), assembly.book.facts.defaulted_ead) == (
        [0.0003, 0.05, 0.05],
        8,
    )


def test_a_rating_table_of_ones_own(tmp_path):
    path = write(tmp_path / "book.csv", "issuer,ead,rating\nA,1,Baa1\nB,1,7\n")
    with pytest.raises(tl.InputError, match="row 3: the rating 7 is not in"):
        tl.read_portfolio(path)
    table = write(tmp_path / "table.csv", "Rating;PD (%)\nBBB;0,2\n7;5\n")
    assert tl.read_portfolio(path, rating_table=table).pd == pytest.approx([0.002, 0.05])


def test_maturities_in_years_or_dates(tmp_path):
    path = write(
        tmp_path / "book.csv",
        "issuer,ead,pd,maturity\nA,1,0.01,1.5\nB,1,0.01,31.12.2029\nC,1,0.01,\n",
    )
    assert tl.read_portfolio(path, as_of="2025-12-31").maturity.tolist() == [1.5, 4, 2.5]
    assert "--as-of" in told(load_holdings(config_for(tmp_path, portfolio=path.read_text())))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_our_own_files_read_back_unchanged(tmp_path, suffix):
    frame = random_book(30, median_pd=0.2, rho=0.3, lgd_sd=0.1).to_frame()
    frame.loc[: len(AWKWARD_NAMES) - 1, "issuer"] = AWKWARD_NAMES
    frame = tl.Portfolio.from_frame(frame).to_frame()
    write_frame(path := tmp_path / f"book.{suffix}", frame)
    pd.testing.assert_frame_equal(tl.read_portfolio(path).to_frame(), frame, rtol=1e-14)
    assert set(AWKWARD_NAMES) <= set(frame["issuer"])


def test_a_frame_with_the_least_that_it_needs():
    book = tl.Portfolio.from_frame(pd.DataFrame({"Issuer": [2, 1], "EAD": [0, 3], "rating": "AAA"}))
    assert (book.issuer.tolist(), book.lgd.tolist(), book.sector) == (["1", "2"], [0.6, 0.6], None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pd": [0.1, np.nan]}, "pd.*NaN"),
        ({"lgd": [0.1, np.nan]}, "lgd.*NaN"),
        ({"ead": [5, -1]}, "row 2: the amount -1"),
        ({"pd": [0.1, 1.5]}, "pd.*1.5"),
        ({"pd": ["low", "high"]}, "pd: 'low' is not a number"),
        ({"rho": 1}, "rho"),
        ({"LGD (%)": 0.5}, "the header says percent"),
        ({"issuer": ["A", None]}, "row 2 cannot be used: no name"),
    ],
)
def test_merging_hides_no_bad_row_of_a_frame(change, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Portfolio.from_frame(pd.DataFrame({"issuer": ["A", "A"], "ead": 1, "pd": 0.1} | change))
