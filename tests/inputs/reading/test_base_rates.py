"""Riskless curves, with invented figures in the layouts that are published and typed."""

import math

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config
from tailloss.inputs.rating_tables import read_base_rates
from tests.files import write

KEY = "YC.B.U2.EUR.4F.{}.SV_C_YM.{}"


@pytest.fixture
def curve(tmp_path):
    def read(text, **options):
        path = write(tmp_path / "curve.csv", text)
        rates, notes = read_base_rates([path], FileOptions(**options), default_config().limits)
        return rates, "\n".join(map(str, notes))

    return read


def days(rates):
    return list(rates.index.strftime("%Y-%m-%d"))


def ecb_long(*rows):
    lines = [f"{KEY.format(*row[:2])},B,EUR,{','.join(row)},A,0\n" for row in rows]
    header = "KEY,FREQ,CURRENCY,INSTRUMENT_FM,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,TITLE,UNIT_MULT"
    return f"{header}\n{''.join(lines)}"


def ecb_wide(*series):
    title = "Yield curve spot rate, 1-year 6-month residual maturity - " + "Government bond, " * 8
    titles = ",".join(f'"{title}({KEY.format(*key)})"' for key in series)
    return f'"DATE","TIME PERIOD",{titles}\n"2025-03-04","04 Mar 2025"' + ",0.1" * len(series)


def test_a_flat_curve_of_the_treasury(curve):
    rates, said = curve(
        'Date,"1 Mo","1.5 Month","4 Mo","6 Mo","2 Yr","30 Yr"\n'
        "03/04/2025,4.00,4.00,,4.00,4.00,4.00\n03/02/2025,N/A,,,,,\n03/01/2025,6.00,,,6.00,6.00,N/A\n"
    )
    assert days(rates) == ["2025-03-01", "2025-03-04"]
    assert list(rates.columns) == pytest.approx([1 / 12, 0.125, 0.5, 2, 30])
    np.testing.assert_allclose(rates, [[0.0609, np.nan, 0.0609, 0.0609, np.nan], [0.0404] * 5])
    assert "semiannual par yields are bootstrapped" in said


def test_a_sloped_curve_prices_its_bonds_at_par(curve):
    header = "Date,6 Mo,1 Yr,18 Mo,2 Yr,30 Mo,3 Yr\n"
    rates, _ = curve(header + "12/31/2025,1,2,3,4,5,6\n12/30/2025,1,,,4,,6\n")
    discounts = (1 + rates.iloc[1].to_numpy()) ** -(np.arange(1, 7) / 2)
    prices = np.arange(1, 7) / 2 * discounts.cumsum() + 100 * discounts
    assert prices == pytest.approx([100] * 6, rel=1e-12)
    assert rates.iloc[0, [0, 3, 5]].tolist() == pytest.approx(rates.iloc[1, [0, 3, 5]].tolist())


def test_the_treasurys_file_saved_with_the_day_first_or_in_fractions(curve):
    rates, _ = curve("Date,3 Mo,10 Yr\n13/03/2025,0.04,0.04\n04/03/2025,0.04,0.04\n")
    assert days(rates) == ["2025-03-04", "2025-03-13"]
    np.testing.assert_allclose(rates, 0.0404)


@pytest.mark.parametrize("date", ["observation_date", "DATE"])
def test_fred_at_low_rates(curve, date):
    rates, _ = curve(f"{date},DGS1,DGS1MO\n2021-05-28,0.02,0.02\n2021-05-31,.,.\n")
    assert (days(rates), list(rates.columns)) == (["2021-05-28"], [1 / 12, 1])
    np.testing.assert_allclose(rates, 0.00020001)


def test_the_ecbs_long_file(curve):
    given = {"BETA0": "1.2", "TAU1": "75", "IF_1Y": "9", "PY_10Y": "9"}
    given |= {"SR_10Y": "3", "SR_1Y6M": "0.1", "SR_3M": "-0.5"}
    rates, said = curve(ecb_long(*(("G_N_A", k, "2025-03-04", v) for k, v in given.items())))
    expected = {0.25: math.exp(-0.005) - 1, 1.5: math.exp(0.001) - 1, 10: math.exp(0.03) - 1}
    assert rates.loc["2025-03-04"].to_dict() == pytest.approx(expected)
    assert "continuously compounded" in said
    assert "not used: BETA0" in said


def test_the_ecbs_wide_file(curve):
    rates, said = curve(ecb_wide(("G_N_C", "SR_1Y6M"), ("G_N_C", "IF_2Y")))
    assert rates.loc["2025-03-04"].to_dict() == pytest.approx({1.5: math.exp(0.001) - 1})
    assert "the curve is flat" in said


@pytest.mark.parametrize(
    "text",
    [
        "Term,Rate\n0.5,2.125\n5,3.125\n",
        "Maturity,Yield\n5Y,0.03125\n6M,0.02125\n60M,0.03125\n",
        "Tenor (months);Zero rate (%);Currency\n6;2,125;EUR\n60;3,125;EUR\n",
        "Our curve\n\nYears,Rate (bp)\n0.5,212.5\n2,\n5,312.5\n",
        ",Rate\n6M,2.125%\n5Y,3.125%\n",
        "6M,5Y\n2.125,3.125\n",
        "6M rate (%);5Y rate (%)\n2,125;3,125\n",
        "Term,0.5,5\nRate,2.125,3.125\n",
        "Currency,6 Mo,5 Yr\nUSD,2.125,3.125\n",
    ],
)
def test_typed_without_a_date(curve, text):
    rates, said = curve(text)
    pd.testing.assert_series_equal(rates, pd.Series([0.02125, 0.03125], [0.5, 5]))
    assert "taken as annually compounded zero rates" in said


@pytest.mark.parametrize(
    "text",
    [
        "Date,Currency,1Y,5Y\n2025-03-04,EUR,2,3\n",
        ",1,5\n4.3.2025,0.02,0.03\n",
        "As of,Term,Rate\n2025-03-04,5,3\n2025-03-04,1,2\n",
    ],
)
def test_typed_with_a_date(curve, text):
    rates, _ = curve(text)
    assert rates.to_dict("index") == {pd.Timestamp("2025-03-04"): {1: 0.02, 5: 0.03}}


def test_one_of_two_curves_can_be_chosen(curve):
    rates, _ = curve("Term,Rate (USD),Rate (EUR)\n1,4,2\n5,5,3\n", columns={"yield": "Rate (EUR)"})
    assert rates.tolist() == [0.02, 0.03]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Term,Discount Factor\n1,0.96\n5,0.8\n", "has no curve"),
        ("1,4.0\n10,4.5\n", "has no curve"),
        ("DATE,DFII10\n2025-03-04,2\n", "has no curve"),
        ("Date,5 YR,7 YR,10 YR\n03/04/2025,1,1,2\n", "real yields"),
        ("Term,Rate\n1,low\n5,high\n", "has no"),
        ("Term,Rate\n1,2\n5,high\n", "row 3: column Rate: 'high' is not a number"),
        ("Term,Rate\n1,2\nlong,3\n", "'long' is not a term"),
        ("Term,Rate\n1,2\n500Y,3\n", "a term is 500 years"),
        ("Term,Rate\n1,0.1\n5,0.3\n", "do not show their unit"),
        ("Term,Rate\n1,2%\n5,3\n", "do not show their unit"),
        ("Term,Rate\n1,2\n5,300\n", "row 3, 5 has 300.000%, outside -10% to 50%"),
        ("Term,Rate\n1,-11\n5,3\n", "outside -10% to 50%"),
        ("Term,Rate\n1Y,2\n12M,3\n", "row 3, 12M has 3.000%, and that term has another"),
        ("Date,1Y,5Y\n03/04/2025,2,3\n", "may be 03 April or 04 March"),
        ("Date,1Y,5Y\n2025-03-04,2,3\n,2,3\n", "row 3: column Date: the rates have no date"),
        ("Date,1 Mo,10 Yr,30 Yr\n03/04/2025,1,1,40\n", "no zero rates fit .* 2025-03-04"),
        ("Date,Ccy,1Y\n2025-03-04,EUR,2\n2025-03-05,USD,4\n", "several curves .*: EUR, USD"),
        ("Term,Rate (USD),Rate (EUR)\n1,4,2\n", "several curves"),
        ("Date,DGS1,5Y\n2025-03-04,4,2\n", "several curves"),
        (ecb_wide(("G_N_A", "SR_1Y"), ("G_N_C", "SR_2Y")), "G_N_A, G_N_C. Keep G_N_A"),
        (ecb_long(*((c, "SR_1Y", "2025-03-04", "2") for c in ("G_N_A", "G_N_C"))), "Keep G_N_A"),
        (ecb_long(("G_N_A", "PY_1Y", "2025-03-04", "2")), "has no spot rates"),
    ],
)
def test_refusals(curve, text, cause):
    with pytest.raises(tl.InputError, match=f"^curve.csv.*{cause}"):
        curve(text)
