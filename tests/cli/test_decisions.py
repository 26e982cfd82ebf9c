"""`rebalance`, `compare` with several books, and the report's trend, as a user types them."""

import json
import subprocess
import sys

import openpyxl
import pytest
from PIL import Image

from tests.runs import typed

BOOK = """As Of,Issuer,Par Value,Currency,Rating,Maturity,Coupon (%),Price,Sector
2026-03-31,=Acme,400.125,EUR,BB,2031-05-01,5.125,98,Energy
2026-03-31,=Acme,100,EUR,BB,2029-05-01,0.05,88,Energy
2026-03-31,"Bolt, Inc",300,EUR,BBB,2033-01-15,4,101,Energy
2026-03-31,Cask,400,EUR,A,2028-09-30,3,100,Food
"""
LIMITS = "risk_limits: [{measure: es, max: 0.28}, {measure: exposure, by: issuer, max: 0.45}]"


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "limits.yaml").write_text(LIMITS)
    (tmp_path / "march.csv").write_text(BOOK)
    (tmp_path / "april.csv").write_text(BOOK.replace("03-31", "04-30").replace(",98,", ",80,"))
    (tmp_path / "may.csv").write_text(BOOK.replace("03-31", "05-31").replace(",BB,", ",B,"))


@pytest.mark.parametrize("name", ["trades.csv", "trades.xlsx", "trades.parquet"])
def test_what_if_reads_the_sale_and_finds_the_same_book(command, name):
    line = f"rebalance march.csv --config-file limits.yaml --keep sector=Food --output {name}"
    sale = json.loads(command(f"{line} --json").out)
    tried = json.loads(command(f"what-if march.csv --trades {name} --loss migration --json").out)
    assert sale["before"] == tried["before"]
    for key in ("total_ead", "var", "es"):
        assert sale["after"][key] == pytest.approx(tried["after"][key], rel=1e-9)
    assert sale["after"]["es"] <= 0.28 < sale["before"]["es"]
    assert sale["sold"] == pytest.approx(1200.125 - tried["after"]["total_ead"])
    assert sale["sold_lower_bound"] <= sale["sold"] <= 1.02 * sale["sold_lower_bound"]
    assert {trade["issuer"] for trade in sale["trades"]} <= {"=Acme", "Bolt, Inc"}


def test_a_simulated_sale_is_checked_with_another_seed(command):
    flags = "--method simulation --scenarios 4096 --seed 7 --json"
    sale = json.loads(command(f"rebalance march.csv --config-file limits.yaml {flags}").out)
    assert sale["before"]["seed"] == 7 != sale["after"]["seed"]


@pytest.mark.parametrize(
    ("setting", "flag", "loss"),
    [("", "", "migration"), ("default", "", "default"), ("market", "--loss default", "default")],
)
def test_the_loss_is_that_of_the_limits_unless_a_flag_names_one(
    command, tmp_path, setting, flag, loss
):
    limits = "risk_limits: [{measure: var, max: 0.9}]"
    (tmp_path / "wide.yaml").write_text(f"{limits}\nbook: {{limits_loss: {setting or 'null'}}}")
    line = f"rebalance march.csv --config-file wide.yaml {flag}"
    assert json.loads(command(f"{line} --json").out)["after"]["loss"] == loss
    assert "nothing needs to be sold" in command(line).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--keep sector=Oil", "No row has sector=Oil"),
        ("--keep sector", "--keep sector: write COLUMN=VALUE"),
        ("--keep sector=Energy", "No sale can meet this limit"),
        ("--output march.csv", "also an input"),
        ("--loss default --base-rate 3%", "no effect"),
    ],
)
def test_a_refusal_writes_nothing(command, tmp_path, flags, message):
    line = f"rebalance march.csv --config-file limits.yaml --output out.csv {flags}"
    assert message in command(line, status=2).err
    assert (tmp_path / "march.csv").read_text() == BOOK
    assert not (tmp_path / "out.csv").exists()


def test_three_dates_in_a_table_in_json_and_in_a_picture(command, tmp_path):
    line = "compare may.csv march.csv april.csv --loss migration"
    printed = json.loads(command(f"{line} --json --figure trend.png").out)
    assert printed["names"] == ["march.csv", "april.csv", "may.csv"]
    for name, book in zip(printed["names"], printed["books"], strict=True):
        alone = json.loads(command(f"risk {name} --loss migration --json").out)
        assert book == {key: value for key, value in alone.items() if key != "losses"}
    causes = printed["steps"][0]["es_attribution"]
    assert max(causes, key=lambda cause: abs(causes[cause])) == "market"
    with Image.open(tmp_path / "trend.png") as picture:
        drawn = json.loads(picture.info["Drawn"])["panels"][0]["series"][2]
    assert drawn["y"] == pytest.approx([book["es"] for book in printed["books"]])
    shown = command(line).out
    assert shown.index("2026-03-31") < shown.index("2026-05-31") < shown.index("at each step")
    assert "name a file that ends in" in command(f"{line} --figure may.csv", status=2).err


def test_the_report_shows_the_trend_and_the_charge(command, tmp_path):
    typed(
        "tailloss run book --portfolio may.csv --previous april.csv --previous march.csv", tmp_path
    )
    page = (tmp_path / "results/book/report.html").read_text("utf-8")
    assert all(words in page for words in ("The trend", "Since 2026-04-30", "It is no capital"))
    sheets = openpyxl.load_workbook(tmp_path / "results/book/book.xlsx")

    def row(sheet, start):
        return next(cells for cells in sheets[sheet].values if str(cells[0]).startswith(start))

    assert row("Trend", "march.csv")[1] == "2026-03-31"
    assert row("Trend", "Now")[7] == pytest.approx(row("Risk", "ES 99.9%")[1])
    charge = json.loads(command("risk may.csv --json").out)["solvency_spread_amount"]
    assert row("Solvency II", "Standard charge")[2] == pytest.approx(charge)


def test_risk_starts_without_the_optimiser(tmp_path):
    program = (
        "import atexit, sys; from tailloss.cli.main import main; "
        "atexit.register(lambda: print('scipy.optimize' in sys.modules)); "
        "main(['risk', 'march.csv', '--json'])"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path).split()[-1]
        == b"False"
    )


def test_what_if_reads_the_sale_of_a_book_with_settings_of_its_own(command, tmp_path):
    book = BOOK.replace("Par Value", "Stock_X").replace("400,EUR", "400,USD")
    (tmp_path / "odd.csv").write_text(book)
    (tmp_path / "rates.yaml").write_text("exposure: {currency: EUR, rates: {USD: 0.9}}")
    flags = "--column ead=Stock_X --config-file rates.yaml --config-file limits.yaml --json"
    sale = json.loads(command(f"rebalance odd.csv {flags} --output sale.csv").out)
    assert "ead (EUR)" in (tmp_path / "sale.csv").read_text()
    tried = command(f"what-if odd.csv {flags} --trades sale.csv --loss migration")
    assert json.loads(tried.out)["after"]["es"] == pytest.approx(sale["after"]["es"])
    assert "line_in_book" not in tried.out


def test_a_book_within_its_limits_gives_trades_that_change_nothing(command, tmp_path):
    (tmp_path / "wide.yaml").write_text("risk_limits: [{measure: var, max: 0.9}]")
    command("rebalance march.csv --config-file wide.yaml --output sale.csv")
    tried = json.loads(command("what-if march.csv --trades sale.csv --json").out)
    assert tried["after"]["es"] == tried["before"]["es"]
    assert "no_trades" in [note["key"] for note in tried["notes"]]
