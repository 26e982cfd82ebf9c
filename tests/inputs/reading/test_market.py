import numpy as np
import pandas as pd
import pytest

from tailloss.calibration.pca import by_sector, principal_components
from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config
from tailloss.errors import InputError
from tailloss.inputs.market import read_correlation, read_prices
from tests.files import write

LIMITS = default_config().limits
DAYS = pd.bdate_range("2024-01-01", "2024-06-28", name="Date")
STEPS = np.random.default_rng(0).normal(0, 0.01, (len(DAYS), 3))
DAILY = pd.DataFrame(100 * np.exp(STEPS.cumsum(axis=0)), DAYS, ["XLE", "XLK", "XLV"]).round(4)
WEEKLY = DAILY[DAYS.day_of_week == 4]
LONG = DAILY.melt(var_name="Ticker", value_name="Adj Close", ignore_index=False).assign(Volume=7)


def components(path, start=None, **options):
    prices = read_prices([path], FileOptions(**options), LIMITS).frame
    return principal_components(prices, start, None)


@pytest.mark.parametrize(
    "text",
    [
        DAILY.to_csv(),
        WEEKLY.iloc[::-1].to_csv(),
        LONG.to_csv(),
        DAILY.to_csv(date_format="%m/%d/%Y"),
        DAILY.to_csv(date_format="%d/%m/%y"),
        DAILY.to_csv(date_format="%d.%m.%Y", sep=";", decimal=","),
        DAILY.to_csv(date_format="%d-%b-%Y"),
        DAILY.to_csv(date_format="%Y-%m-%d 16:00:00"),
        DAILY.set_axis(pd.Index((DAYS - pd.Timestamp("1899-12-30")).days, name="Date")).to_csv(),
        DAILY.rename_axis(None).to_csv(),
        pd.concat({"Close": DAILY}, axis=1, names=["Price", "Ticker"]).to_csv(),
    ],
    ids=lambda text: text[:30],
)
def test_every_form_gives_the_weekly_log_returns(tmp_path, text):
    found, _ = components(write(tmp_path / "prices.csv", text))
    assert (found.weeks, found.start, found.end) == (25, "2024-01-05", "2024-06-28")
    assert found.correlation.to_numpy() == pytest.approx(np.log(WEEKLY).diff().corr().to_numpy())


def test_dates_in_a_workbook(tmp_path):
    DAILY.to_excel(tmp_path / "prices.xlsx")
    assert components(tmp_path / "prices.xlsx", DAYS[5].date())[0].weeks == 24


def test_dates_in_the_index_of_a_parquet_file(tmp_path):
    DAILY.rename_axis(None).to_parquet(tmp_path / "prices.parquet")
    assert components(tmp_path / "prices.parquet")[0].weeks == 25


def test_late_starters_and_gaps_cost_weeks_and_say_so(tmp_path):
    gappy = WEEKLY.copy()
    gappy.iloc[:3, 0] = gappy.iloc[10, 1] = np.nan
    found, notes = components(write(tmp_path / "prices.csv", gappy.to_csv()))
    assert (found.weeks, found.start) == (20, "2024-01-26")
    assert notes[1] == "5 weeks are left out because of gaps in XLE, XLK."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Date,A,B\n03/04/2024,1,2\n03/11/2024,2,3\n",
            "row 2: column Date.*03 April or 04 March.*date_order",
        ),
        ("Date,A,B\n2024-01-05,1,2\nsoon,2,3\n", "row 3.*not a date"),
        ("Date,A,B\n2024-01-05,-0.1,2\n", "not above 0"),
        ("Date,A,B\n2024-01-05,1,2\n2024-01-05,1.5,2\n", "differs from an earlier"),
        ("Date,A,B\n2024-01-05,1,2\n2024-01-12,2,3\n", "too few"),
        ("Date,Ticker,Close\n2024-01-05,A,n/a\n", "has no prices"),
        ("Date,A,B\n2024-01-05,1e308,2\n", "row 2.*not a number"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        components(write(tmp_path / "prices.csv", text))


def test_the_date_order_can_be_set(tmp_path):
    path = write(tmp_path / "prices.csv", "Date,A\n03/04/2024,1\n")
    found = [read_prices([path], FileOptions(date_order=o), LIMITS).frame for o in ("dmy", "mdy")]
    assert [frame["date"][0].month for frame in found] == [4, 3]


def test_sectors_find_their_etf():
    matrix = DAILY.rename(columns={"XLK": "XLK.P"}).corr()
    mapped = by_sector(matrix, ["ENERGY", "Technology"], default_config().pca.sector_etfs)
    assert mapped.iloc[0, 1] == matrix.loc["XLE", "XLK.P"]
    with pytest.raises(InputError, match="no ETF with prices for Shipping"):
        by_sector(matrix, ["Shipping"], {})


def test_one_triangle_of_a_matrix_is_enough(tmp_path):
    path = write(tmp_path / "matrix.csv", ";Energy;Real Estate\nEnergy;1;\nReal Estate;0,4;1\n")
    assert read_correlation([path], FileOptions(), LIMITS).loc["Energy", "Real Estate"] == 0.4


def test_real_prices_give_the_printed_shares(outside):
    found, _ = components(outside("data/sector_etf_weekly_prices.csv"))
    assert found.weeks == 405
    assert 100 * found.shares.cumsum()[:3] == pytest.approx([67.84, 76.41, 84.09], abs=0.005)
