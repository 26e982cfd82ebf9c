"""The date and the price of a bond's next call."""

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.config.loading import default_config
from tailloss.core.positions import other_columns, refuse_faults
from tailloss.inputs.holdings.exports import build
from tailloss.inputs.holdings.trades import read_trades
from tests.files import config_for, holdings, write

NAN = np.nan
TODAY = "2025-12-31"
IN_FOUR_YEARS = "2029-12-31"  # 1,461 days
NAMES = ["Orvane", "Telmarix", "Quenby", "Halvern", "Brisca", "Dunmoor"]


def book_text(header, *rows):
    lines = [f"{name},100,BB,{row}\n" for name, row in zip(NAMES, rows, strict=False)]
    return f"Issuer,Par,Rating,{header}\n{''.join(lines)}"


def positions_of(folder, header, *rows, as_of=TODAY):
    return holdings(folder, book_text(header, *rows), as_of=as_of)[0].positions


def assert_calls(positions, years, prices):
    refuse_faults(positions, "next_call", "call_price")
    found = positions.reindex(columns=["next_call", "call_price"])
    np.testing.assert_allclose(found.T, [years, prices])


@pytest.mark.parametrize(
    "header",
    ["Next Call Date,Next Call Price", "Nxt Call Dt,Nxt Call Px", "First Call Date,Call Price (%)"],
)
def test_dates_and_prices(tmp_path, header):
    positions = positions_of(tmp_path, header, f"{IN_FOUR_YEARS},102.125", "2024-06-30,100", ",")
    assert_calls(positions, [4, 0, NAN], [1.02125, 1, NAN])
    assert positions["call_date"].dt.year.tolist()[:2] == [2029, 2024]
    assert other_columns(positions) == []


def test_years_need_no_date(tmp_path):
    positions = positions_of(tmp_path, "Years to Call", "2.5", "0", "-1", "18M", as_of=None)
    assert_calls(positions, [2.5, 0, 0, 1.5], [NAN] * 4)


@pytest.mark.parametrize(
    "cells",
    ["-,-", "N/A,0", "#N/A Field Not Applicable,#N/A N/A", "0,0.00", "NC,NC", "00/01/1900,"],
)
def test_placeholders_mean_no_call(tmp_path, cells):
    header = "Call Date,Call Price"
    assert_calls(
        positions_of(tmp_path, header, cells, cells, f"{IN_FOUR_YEARS},101"),
        [NAN, NAN, 4],
        [NAN, NAN, 1.01],
    )
    assert_calls(positions_of(tmp_path, header, cells), [NAN], [NAN])


@pytest.mark.parametrize(
    ("cells", "as_of", "field", "cause"),
    [
        ("soon,100", TODAY, "next_call", "column Call Date: 'soon' is not a date"),
        ("03/04/2028,100", TODAY, "next_call", "may be 03 April or 04 March"),
        (f"{IN_FOUR_YEARS},100", None, "next_call", "the next call is a date.*--as-of"),
        ("2,T+50", TODAY, "call_price", "column Call Price: 'T.50' is not a number"),
        ("2,25", TODAY, "call_price", "reads as 0.25, outside 0.5 to 2 times face"),
    ],
)
def test_a_bad_cell_is_kept_as_a_fault(tmp_path, cells, as_of, field, cause):
    positions = positions_of(tmp_path, "Call Date,Call Price", cells, "1,100", as_of=as_of)
    assert positions[field].isna().tolist() == [True, False]
    with pytest.raises(tl.InputError, match=f"book.csv, row 2: .*{cause}"):
        refuse_faults(positions, field)


@pytest.mark.parametrize(("maturity", "month"), [("06/15/2031", 3), ("15/06/2031", 4)])
def test_maturities_show_the_order_of_day_and_month(tmp_path, maturity, month):
    positions = positions_of(tmp_path, "Call Date,Maturity", "03/04/2028,5", f"NC,{maturity}")
    assert positions["call_date"][0].month == month


def test_fractions_of_face_in_a_file_are_noted(tmp_path):
    book, said = holdings(tmp_path, book_text("Call Price", "1.02", "1"))
    assert book.positions["call_price"].tolist() == [1.02, 1]
    assert "Call Price holds fractions of face" in said


def test_a_tpt_gives_calls_and_no_puts(tmp_path):
    header = "6_Valuation_date,12_CIC_code,19_Nominal_amount,46_Issuer_name,112_Credit_rating,"
    header += "42_Callable_putable,43_Call_put_date,45_Strike_price_for_embedded_(call_put)_options"
    options = [f"Cal,{IN_FOUR_YEARS},101", f"Put,{IN_FOUR_YEARS},100", "Flr,,1", "Cap,,2", ",,"]
    rows = [f"{TODAY},DE21,9,{name},BB,{o}" for name, o in zip(NAMES, options, strict=False)]
    book, _ = holdings(tmp_path, "\n".join([header, *rows]))
    assert_calls(book.positions, [4, *[NAN] * 4], [1.01, *[NAN] * 4])
    book, _ = holdings(tmp_path, "\n".join([header, *rows[1:]]))
    assert_calls(book.positions, [NAN] * 4, [NAN] * 4)
    book, said = holdings(tmp_path, "\n".join([header.replace("42_", "x_"), *rows]))
    assert "next_call" not in book.positions
    assert "43_Call_put_date" in said


@pytest.mark.parametrize("price", [1.02, 102])
def test_a_frame_with_datetimes(price):
    frame = pd.DataFrame({"issuer": NAMES[:2], "ead": 1, "pd": 0.01, "call_price": [price, 0]})
    frame["call_date"] = pd.to_datetime([IN_FOUR_YEARS, None])
    assert_calls(tl.read_portfolio(frame, as_of=TODAY).positions, [4, NAN], [1.02, NAN])


def test_positions_are_counted_again_from_another_date(tmp_path):
    undated = positions_of(tmp_path, "Next Call", IN_FOUR_YEARS, "2", "soon", as_of=None)
    dated = tl.read_portfolio(undated, as_of=TODAY).positions
    later = tl.read_portfolio(dated, as_of="2030-06-30").positions
    as_it_was = tl.read_portfolio(dated).positions
    for positions, years in ((dated, 4), (later, 0), (as_it_was, 4)):
        np.testing.assert_allclose(positions["next_call"], [years, 2, NAN])
        assert positions["next_call_fault"].notna().tolist() == [False, False, True]


def test_trades_count_from_the_date_of_the_book(tmp_path):
    book, _ = holdings(tmp_path, book_text("Maturity", "5"), as_of=TODAY)
    path = write(tmp_path / "t.csv", book_text("Call Date,Call Price", f"{IN_FOUR_YEARS},103"))
    trades, _ = read_trades([path], book, default_config())
    assert_calls(trades, [4], [1.03])


def test_a_bond_file(tmp_path):
    config = config_for(
        tmp_path,
        {"exposure": {"as_of": TODAY}},
        pd_file="Company Name,PD\nOrvane,0.01\n",
        bond_file=f"Issuer,Amount Issued,Next Call Date,Call Price\nOrvane,5,{IN_FOUR_YEARS},103\n",
    )
    assert_calls(build(config).book.positions, [4], [1.03])
