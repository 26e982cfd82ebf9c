import json
from pathlib import Path

import pandas as pd
import pytest

import tailloss as tl
from tailloss.inputs.history import SHIPPED_TRANSITIONS
from tests import histories

COUNTS = histories.drawn(0, years=7)


@pytest.fixture(autouse=True)
def files(tmp_path):
    COUNTS.to_csv(tmp_path / "counts.csv", index=False)
    names = [f"Issuer {number:03d}" for number in range(60)]
    book = pd.DataFrame({"issuer": names, "ead": 5, "rating": "BB+"})
    book.to_csv(tmp_path / "book.csv", index=False)


def test_calibrate_credits_the_shipped_history(command):
    shown = command("calibrate").out
    assert "10.24%" in shown
    assert "upper bound" in shown
    assert "Source: ESMA CEREP; tables transformed by Contraste." in shown


def test_a_users_history_replaces_the_shipped_one(command):
    found = json.loads(command("calibrate counts.csv --json").out)
    fit = tl.calibrate(COUNTS)
    assert (found["pd"], found["rho_interval"]) == (fit.pd, list(fit.rho_interval))
    assert "CEREP" not in command("calibrate counts.csv --rho 0.2").out


@pytest.mark.filterwarnings("always::UserWarning")
def test_calibrate_takes_lgds_and_transitions(command):
    rows = [f"{1990 + year},{40 + 20 * (year % 2)},{1 + year % 2}%" for year in range(10)]
    Path("lgds.csv").write_text("\n".join(["Year,LGD,Default rate", *rows]))
    Path("moves.csv").write_bytes(SHIPPED_TRANSITIONS.read_bytes())
    line = "calibrate --lgd-history lgds.csv --transition-history moves.csv"
    assert "--lgd-unit" in command(line, status=2).err
    found = json.loads(command(f"{line} --lgd-unit percent --autocorrelation 0 --json").out)
    assert found["lgd_sensitivity"] == pytest.approx(0.5 / 0.9**0.5)
    assert (found["migration_rho"], found["autocorrelation"]) == pytest.approx((0.03, 0), abs=0.003)
    shown = command(f"{line} --lgd-unit percent")
    assert all(text in shown.out for text in (" 0.53 ", "LGD is 40.0% in good years", " 3.00% "))
    assert "In 2021, 796" in shown.err


def test_the_fitted_pds_serve_as_a_rating_table(command):
    fit = json.loads(command("calibrate counts.csv --output pds.csv --json").out)
    risk = json.loads(command("risk book.csv --rating-table pds.csv --json").out)
    assert risk["el"] == pytest.approx(0.6 * fit["pd"]["BB"])


def test_backtest_as_json_is_what_the_library_gives(command):
    found = json.loads(command("backtest counts.csv --rho basel --nu 8 --seed 3 --json").out)
    result = tl.backtest(COUNTS, tl.Model(rho="basel", nu=8), seed=3)
    assert found["p_value"] == result.p_value
    assert found["years"] == result.to_frame().to_dict("records")
    assert found["power"] == result.power


def test_backtest_states_its_power_and_its_limits(command):
    shown = command("backtest counts.csv --figure picture.pdf").out
    assert "Power, or how often" in shown
    assert "7 years of default counts cannot test" in shown
    assert Path("picture.pdf").read_bytes().startswith(b"%PDF")


def test_a_figure_goes_to_its_file_alone(command):
    command("calibrate counts.csv --figure out/fit.PNG")
    assert [path.name for path in Path("out").iterdir()] == ["fit.PNG"]
    assert Path("out/fit.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("calibrate --figure fit.gif", "ends in .png or .pdf"),
        ("calibrate counts.csv --output counts.csv", "is also an input"),
        ("calibrate --rho high", "--rho must be basel or a correlation"),
        ("backtest book.csv", "has no column for year"),
        ("backtest --histories 5", "histories must be a whole number from 19"),
        ("backtest --nu 0", "nu must be"),
    ],
)
def test_bad_input_ends_with_a_message(command, line, message):
    assert message in command(line, status=2).err


def test_a_column_can_be_named(command):
    COUNTS.rename(columns={"obligors": "Cohort size"}).to_csv("named.csv", index=False)
    Path("config.yaml").write_text("reading: {history: {columns: {obligors: Cohort size}}}")
    named = json.loads(command("calibrate named.csv --config-file config.yaml --json").out)
    assert named["pd"] == tl.calibrate(COUNTS).pd


def test_risk_gives_the_band_of_the_library(command):
    found = json.loads(command("risk book.csv --uncertainty --history counts.csv --json").out)
    band = tl.uncertainty(tl.read_portfolio("book.csv"), history=COUNTS)
    assert found["var_band"] == list(band.var_band)
    assert found["var_band"][0] < found["var"] < found["var_band"][1]
    assert "var_band" not in json.loads(command("risk book.csv --json").out)
    assert "VaR at the fitted correlation of 10.2%" in command("risk book.csv --uncertainty").out
