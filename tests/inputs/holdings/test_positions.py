import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.loading import default_config
from tailloss.core.positions import other_columns, refuse_faults
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.inputs.holdings.exports import build
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.inputs.holdings.trades import read_trades
from tailloss.storage import write_parquet
from tests.files import config_for, write

GROUP = (
    "Issuer,Parent,Exposure,Rating,Maturity,Coupon,Price,Yield,Spread,Duration,"
    "Coupon Type,Desk,row\n"
    "Orvane Corp,,99,Aa2,2029-12-31,5,98.5,5.25%,120,3.5,FIXED,North,a\n"
    "Orvane Leasing,Orvane Corp,1,B,3,high,101,4,80,2,FLOATING,South,b\n"
)


def test_a_file_fills_the_positions(tmp_path):
    book = tl.read_portfolio(write(tmp_path / "book.csv", GROUP), as_of="2025-12-31")
    first, second = book.positions.to_dict("records")
    terms = [first[name] for name in ("maturity", "coupon", "price", "yield", "spread", "duration")]
    assert terms == pytest.approx([4, 0.05, 0.985, 0.0525, 0.012, 3.5])
    assert (first["own_rating"], first["rating"], first["pd_source"]) == ("AA", "AA", "rating")
    assert (first["floating"], second["floating"], second["Desk"]) == (False, True, "South")
    assert other_columns(book.positions) == ["Desk", "row (as read)"]


def test_a_bad_term_matters_only_when_it_is_asked_for(tmp_path):
    positions = tl.read_portfolio(write(tmp_path / "book.csv", GROUP)).positions
    refuse_faults(positions, "price", "spread")
    with pytest.raises(tl.InputError, match=r"book.csv, row 3: column Coupon: 'high' is not a"):
        refuse_faults(positions, "coupon")
    with pytest.raises(tl.InputError, match=r"row 2: the maturity is a date.*--as-of"):
        refuse_faults(positions, "maturity")


@pytest.mark.parametrize("read", [tl.read_portfolio, tl.Portfolio.from_frame])
def test_a_frame_holds_fractions(read):
    frame = pd.DataFrame(
        {"issuer": ["A", "B"], "ead": 1, "pd": 0.2, "coupon": [0.05, 5], "spread": 0.01, "x": "y"}
    )
    positions = read(frame).positions
    assert positions.loc[0, ["coupon", "spread", "pd", "x"]].tolist() == [0.05, 0.01, 0.2, "y"]
    with pytest.raises(tl.InputError, match=r"row 2: column coupon: .*outside 0 to 100%"):
        refuse_faults(positions, "coupon")


def test_members_keep_their_own_pds_unless_the_worst_is_asked_for(tmp_path):
    path = write(tmp_path / "book.csv", GROUP)
    with pytest.warns(UserWarning, match=r"raises EL from 0.041% to 2.334%"):
        assert tl.read_portfolio(path, pd_rule="max").pd == pytest.approx([0.0389])
    book = tl.read_portfolio(path)
    assert book.pd == pytest.approx([0.99 * 0.0003 + 0.01 * 0.0389])
    assert book.positions["rating"].tolist() == ["AA", "B"]


def test_shorts_count_in_no_exposure(tmp_path):
    path = write(
        tmp_path / "b.csv", "issuer,ead,pd,lgd\nA,10,0.01,0.5\nA,-4,0.01,0.9\nB,-1,0.1,1\n"
    )
    with pytest.raises(tl.InputError, match="--shorts net"):
        tl.read_portfolio(path)
    book = tl.read_portfolio(path, shorts="net")
    assert (book.ead.tolist(), book.lgd.tolist()) == ([10, 0], [0.5, 1])
    assert (book.positions["ead"].tolist(), book.facts.covered_share) == ([10, -4, -1], 1)


@pytest.mark.parametrize("kind", ["holdings", "exports"])
def test_stored_positions_read_back(tmp_path, kind):
    settings = {"exposure": {"as_of": "2025-12-31", "pd_rule": "own"}}
    if kind == "holdings":
        assembly = load_holdings(config_for(tmp_path, settings, portfolio=GROUP))
    else:
        pds = "Name,PD,Sector\nORVANE INC,0.01,Energy\nORVANE LEASING,0.02,Banks\n"
        assembly = build(config_for(tmp_path, settings, pd_file=pds, bond_file=GROUP))
    write_parquet(
        path := tmp_path / "p.parquet",
        assembly.book.positions,
        {"facts": assembly.book.facts.to_json()},
    )
    book = tl.read_portfolio(path)
    pd.testing.assert_frame_equal(book.to_frame(), assembly.book.to_frame())
    assert (book.facts, book.positions["maturity"].tolist()) == (assembly.book.facts, [4, 3])


def test_trades_find_their_obligors(tmp_path):
    book = tl.read_portfolio(write(tmp_path / "book.csv", GROUP))
    rows = "Issuer,Amount,Rating\nORVANE LEASING MTN,-1,\nTelmarix Inc,50,BB\n"
    trades, _ = read_trades([write(tmp_path / "trades.csv", rows)], book, default_config())
    assert (trades["obligor"].tolist(), trades["ead"].tolist()) == ([0, 1], [-1, 50])
    after = rebuilt(book, pd.concat([book.positions[:1], trades[1:]]))
    assert after.issuer.tolist() == ["Orvane Corp", "Telmarix Inc"]
    assert (after.ead.tolist(), after.pd.tolist()) == ([99, 50], pytest.approx([0.0003, 0.0058]))
    with pytest.raises(tl.InputError, match="row 3: Telmarix Inc is not in the book"):
        read_trades([write(tmp_path / "t.csv", rows.replace("BB", ""))], book, default_config())
