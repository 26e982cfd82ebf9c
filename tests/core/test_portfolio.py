import warnings
from dataclasses import dataclass, replace

import pandas as pd
import pytest

import tailloss as tl
from tailloss.core.portfolio import take
from tests.books import make_book
from tests.files import write


@pytest.fixture
def book():
    rows = {"issuer": ["B", "A", "B Inc", "C"], "ead": [1, 2, 3, 4], "pd": [0.01, 0.02, 0.03, 0.04]}
    return tl.Portfolio.from_frame(pd.DataFrame(rows))


def test_each_position_knows_its_obligor(book):
    positions = book.positions.sort_values("ead")
    assert book.issuer[positions["obligor"]].tolist() == ["B Inc", "A", "B Inc", "C"]
    assert positions["pd"].tolist() == [0.01, 0.02, 0.03, 0.04]
    assert positions["own_pd"].tolist() == [0.01, 0.02, 0.03, 0.04]


def test_editing_the_positions_leaves_the_portfolio_alone(book):
    positions = book.positions
    positions.loc[:, "ead"] = 0.0
    assert book.positions["ead"].sum() == 10


def test_new_arrays_never_meet_old_positions(book):
    assert replace(book, pd=[0.5] * 3).positions["pd"].tolist() == [0.5] * 3


def test_an_obligor_taken_twice_brings_its_positions_twice(book):
    with warnings.catch_warnings(action="error"):
        taken = take(book, [2, 1, 1])
    amounts = taken.positions.groupby("obligor")["ead"].agg(sorted)
    assert amounts.tolist() == [[4], [1, 3], [1, 3]]


def test_the_constructor_warns_of_repeated_names():
    with pytest.warns(UserWarning, match="separate obligors.*75.0% of the exposure: A"):
        tl.Portfolio(issuer=["A", "B", "A"], ead=[1, 1, 2], pd=[0.1] * 3, lgd=[1] * 3)


def test_basel_capital_goes_bond_by_bond(tmp_path):
    text = "issuer,ead,pd,lgd,maturity\nA,99,0.01,0.45,1\nA,1,0.01,0.45,perpetual\n"
    book = tl.read_portfolio(write(tmp_path / "book.csv", text))
    assert tl.irb_capital(book) == pytest.approx([0.0590], abs=5e-5)


@pytest.mark.parametrize("engine", [tl.asrf, tl.exact, tl.pykhtin, tl.simulate])
def test_a_field_that_no_engine_knows_is_refused(engine):
    @dataclass(frozen=True, kw_only=True, eq=False)
    class Contagious(tl.Model):
        contagion: float = 0.0

    book = make_book([1, 2], 0.01)
    assert engine(book, Contagious()).expected_loss() > 0
    with pytest.raises(tl.Unsupported, match=r"cannot compute contagion\. No engine can"):
        engine(book, Contagious(contagion=0.2))
