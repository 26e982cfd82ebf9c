"""Files with a column for each series: prices, and a correlation matrix."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.core.model import checked_correlation
from tailloss.errors import InputError
from tailloss.reading.containers import setting_name
from tailloss.reading.dates import read_dates
from tailloss.reading.exports import read_tables
from tailloss.reading.fields import decide_decimal, text_field
from tailloss.reading.headers import SPELLINGS, Schema
from tailloss.reading.numbers import NumberColumn
from tailloss.reading.rows import Rows
from tailloss.reading.table import RawTable

_PRICES = Schema(
    "prices",
    (("date",),),
    ("ticker", "price"),
    {
        "ticker": f"{SPELLINGS['ticker']}, ETF, Instrument, {SPELLINGS['ric']}",
        "date": f"{SPELLINGS['date']}, __index_level_0__",
    },
    label="date",
)
_MATRIX = Schema("sector_correlation", (("sector",),), label="sector")


def read_prices(paths: Sequence[Path], options: FileOptions, limits: Limits) -> Rows:
    """Wide or long files, as one frame with file, row, date, ticker and price."""
    frames, skipped, notes = [], [], []
    for table in read_tables(paths, _PRICES, options, limits):
        if "ticker" in table.cells and "price" in table.cells:
            frame = _numbers(table, ["price"], options).assign(ticker=text_field(table, "ticker"))
        else:
            # A file with one price column and no ticker is named after its fund.
            series = (
                ["price"] if "price" in table.cells else [f for f in table.cells if f.isdigit()]
            )
            names = {f: table.headings[f].text for f in series} | {"price": Path(table.name).stem}
            wide = _numbers(table, series, options).rename(columns=names)
            frame = wide.melt(var_name="ticker", value_name="price", ignore_index=False)
        setting = setting_name("prices", "date_order")
        dates, faults = read_dates(table.cells["date"], options.date_order, setting)
        frame = frame.dropna().join(dates.rename("date"))
        for row, fault in faults[faults.index.isin(frame.index)].items():
            raise table.fault(row, "date", fault)
        frame = frame.dropna().rename_axis("row").reset_index().assign(file=table.name)
        unused = [(row, "no date or price") for row in table.cells.index.difference(frame["row"])]
        skipped += [(table.name, row, reason) for row, reason in sorted(table.skipped + unused)]
        notes += table.described()
        frames.append(frame)
    prices = pd.concat(frames, ignore_index=True).drop_duplicates(["date", "ticker", "price"])
    if prices.empty:
        raise InputError(f"{paths[0].name} has no prices. It needs dates and a column per ETF.")
    for wrong, fault in (
        (prices["price"] <= 0, "is not above 0. The file must hold closes, not returns"),
        (prices.duplicated(["date", "ticker"]), "differs from an earlier row's. Keep one"),
    ):
        for row in prices[wrong].itertuples():
            raise InputError(
                f"{row.file}, row {row.row}: the price of {row.ticker} on "
                f"{row.date:%Y-%m-%d} {fault}."
            )
    return Rows(prices, pd.DataFrame(skipped, columns=["file", "row", "reason"]), tuple(notes))


def read_correlation(paths: Sequence[Path], options: FileOptions, limits: Limits) -> pd.DataFrame:
    """A square table with the sectors down its first column. One triangle is enough."""
    if len(paths) != 1:
        raise InputError("inputs.sector_correlation must be one file.")
    (table,) = read_tables(paths, _MATRIX, options, limits)
    series = [field for field in table.cells if field.isdigit()]
    matrix = _numbers(table, series, options).rename(columns=lambda f: table.headings[f].text)
    matrix.index = pd.Index(text_field(table, "sector").fillna("").str.split().str.join(" "))
    if matrix.index.has_duplicates or sorted(matrix.index) != sorted(matrix.columns):
        raise InputError(f"{table.name} must name each sector once in its rows and in its header.")
    try:
        return checked_correlation(matrix.fillna(matrix.T).rename_axis(None))
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _numbers(table: RawTable, fields: list[str], options: FileOptions) -> pd.DataFrame:
    texts = [table.headings[field].text for field in fields]
    if twice := [text for text in texts if texts.count(text) > 1]:
        raise InputError(f"{table.name} has the column {twice[0]} twice. Keep one.")
    columns = {field: NumberColumn(table.cells[field]) for field in fields}
    values = {}
    for field, column in columns.items():
        decimal = options.decimal or decide_decimal(replace(table, notes=[]), field, columns)
        numbers = column.read(decimal, setting_name(table.kind, "decimal"))
        if not table.cells[field][~column.missing].str.contains(r"\d").any():
            table.notes.append(f"the column {table.headings[field].text} has no numbers")
            continue
        for row, fault in numbers.faults.items():
            raise table.fault(row, field, fault)
        values[field] = numbers.values / (1 + 99 * column.is_percent)
    return pd.DataFrame(values, index=table.cells.index)
