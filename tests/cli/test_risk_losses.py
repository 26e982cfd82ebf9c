import json

import pytest

import tailloss as tl
from tailloss.resources import SHIPPED
from tests.files import write
from tests.valuation import published

EXAMPLE = SHIPPED / "examples" / "holdings.csv"
BOND = "Issuer,Exposure,Rating,LGD,Maturity,Coupon\nAcme,100,BBB,0.4887,5,6\n"


@pytest.fixture
def risk(tmp_path, command):
    def call(book, flags, status=0):
        path = write(tmp_path / "book.csv", book) if isinstance(book, str) else book
        shown = command(["risk", str(path), *flags.split()], status)
        return json.loads(shown.out) if "--json" in flags else shown.out + shown.err

    return call


def test_the_three_losses_stand_side_by_side(risk):
    text = " ".join(risk(EXAMPLE, "--loss market --scenarios 16384").split())
    assert "Defaults only With migration With spreads" in text
    for words in ("EIOPA's of 2026-06-30", "1973 to 2025", "VaR at 99%", "99.9% lie beyond"):
        assert words in text
    assert "default-only" not in text
    assert "no loss from interest rates" in text


def test_the_json_has_each_loss_as_its_own_run_gives_it(risk):
    found = risk(EXAMPLE, "--loss market --scenarios 2e4 --json")
    losses = found["losses"]
    assert (found["loss"], found["var"], found["asrf_var"]) == (
        "market",
        losses["market"]["var"],
        None,
    )
    assert losses["default"].items() <= risk(EXAMPLE, "--json").items()
    assert losses["default"]["es"] < losses["migration"]["es"] < losses["market"]["es"]
    shares = {item["key"]: item["share"] for item in found["stand_ins"]}
    assert shares == {"par_coupon": 1, "shipped_spreads": 1, "shipped_base_rate": 1, "no_quote": 1}
    assert found["el"] < found["var_99"] < found["var"]


def test_the_bond_of_creditmetrics_from_files(risk, tmp_path):
    write(tmp_path / "matrix.csv", (100 * published.TRANSITIONS).to_csv())
    write(tmp_path / "curves.csv", (100 * published.CURVES).to_csv())
    files = "--transitions matrix.csv --spreads curves.csv --base-rate 0%"
    found = risk(BOND, f"--loss migration {files} --alpha 0.99 --json")
    assert 107.55 - 100 * found["el"] == pytest.approx(107.09, abs=0.005)
    assert 107.55 - 100 * found["var"] == pytest.approx(98.10, abs=0.03)
    assert found["stand_ins"] == []


def test_a_horizon_and_run_off(risk):
    found = risk(BOND.replace(",5,6", ",10,6"), "--horizon 10 --method asrf --json")
    assert found["el"] == pytest.approx(0.4887 * 0.0378, abs=3e-5)
    found = risk(BOND.replace(",5,6", ",1,6"), "--horizon 10 --run-off --method asrf --json")
    assert found["el"] == pytest.approx(0.4887 * 0.0017)
    assert (found["horizon"], found["run_off"]) == (10, True)


def test_a_horizon_of_twenty_trading_days(risk):
    found = risk(BOND, "--horizon 20d --loss market --alpha 0.99 --scenarios 4096 --json")
    assert (found["horizon"], found["var_99"]) == (20 / 252, None)
    assert found["meaning"].startswith("a 20-trading-day loss")


def test_a_curve_from_a_file_is_that_of_the_books_date(risk, tmp_path):
    write(tmp_path / "curve.csv", "Date,1Y,9Y\n2026-02-27,2%,2%\n2026-03-31,9%,9%\n")
    flags = "--loss migration --as-of 2026-03-02 --json --base-rate"
    found = risk(BOND, f"{flags} curve.csv")
    assert found["es"] == pytest.approx(risk(BOND, f"{flags} 2%")["es"])
    assert "that of 2026-02-27, 3 days before" in str(found["notes"])


def test_credit_risk_plus(risk):
    found = risk(EXAMPLE, "--method creditriskplus --variance 2 --json")
    assert found["es"] == tl.credit_risk_plus(tl.read_portfolio(EXAMPLE), 2).expected_shortfall()
    assert "with variance 2" in found["model"]


def test_a_bad_term_stops_only_the_loss_that_needs_it(risk):
    book = BOND.replace(",6\n", ",six\n")
    assert risk(book, "--json")["el"] == pytest.approx(0.4887 * 0.0017)
    assert "book.csv, row 2" in risk(book, "--loss migration", status=2)


@pytest.mark.parametrize(
    ("book", "flags", "message"),
    [
        ("Issuer,Exposure,Rating\nAcme,1,A\n", "--loss market", "Give a maturity or a duration"),
        (BOND, "--loss migration --method asrf", "asrf cannot compute rating migration"),
        (BOND, "--base-rate 3%", "Add --loss migration"),
        (BOND, "--loss market --base-rate 3", "such as 0.04"),
        (BOND, "--loss market --base-rate low", "such as 0.03 or 3%"),
        (BOND, "--horizon 12", "from 20 trading days"),
        (BOND, "--horizon 2w", "trading days as in 20d"),
        (BOND, "--variance 1", "creditriskplus only"),
        (BOND, "--method creditriskplus --nu 4", "cannot compute a t-copula"),
    ],
)
def test_a_clear_error(risk, book, flags, message):
    assert message in risk(book, flags, status=2)


def test_a_given_matrix_sets_the_pd_of_the_default_only_loss_too(risk, tmp_path):
    write(tmp_path / "matrix.csv", "From,BBB,B,D\nBBB,90,8,2\nB,10,80,10\n")
    alone = risk(BOND, "--transitions matrix.csv --json")
    assert alone["el"] == pytest.approx(0.4887 * 0.02)
    beside = risk(BOND, "--transitions matrix.csv --loss migration --json")
    assert beside["losses"]["default"].items() <= alone.items()


def test_contributions_are_split_by_source(risk, tmp_path):
    # At 99.9% the bond is in default, and loses its value of 107.55 less a recovery of 51.13.
    write(tmp_path / "curves.csv", (100 * published.CURVES).to_csv())
    write(tmp_path / "matrix.csv", (100 * published.TRANSITIONS).to_csv())
    files = "--transitions matrix.csv --spreads curves.csv --base-rate 0% --contributions parts.csv"
    text = " ".join(risk(BOND, f"--loss migration {files}").split())
    default, migration = text.split("Contributions by source")[1].split(" migration ")[:2]
    assert float(default.split()[-1].rstrip("%")) == pytest.approx(56.42, abs=0.03)
    assert migration.split()[1:3] == ["0.000%", "0.000%"]
