"""Files with a column for each series: prices, and a correlation matrix."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.model import checked_correlation
from tailloss.errors import InputError
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.issuer_files import read_tables
from tailloss.inputs.tables.dates import read_dates
from tailloss.inputs.tables.fields import decide_decimal, text_field
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.rows import Rows
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import SPELLINGS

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


def read_prices(paths: Sequence[Path], options: FileOptions, limits: SizeLimits) -> Rows:
    """Wide or long files, as one frame with file, row, date, ticker and price."""
    frames = []
    skipped = []
    choices = []
    for table in read_tables(paths, _PRICES, options, limits):
        if "ticker" in table.cells and "price" in table.cells:
            frame = numbers_of(table, ["price"], options).reindex(columns=["price"])
            frame["ticker"] = text_field(table, "ticker")
        else:
            # A file with one price column and no ticker is named after its fund.
            series = ["price"] if "price" in table.cells else table.series
            names = {f: table.headings[f].text for f in series} | {"price": Path(table.name).stem}
            wide = numbers_of(table, series, options).rename(columns=names)
            frame = wide.melt(var_name="ticker", value_name="price", ignore_index=False)
        setting = setting_name("prices", "date_order")
        dates, faults = read_dates(table.cells["date"], options.date_order, setting)
        frame = frame.dropna().join(dates.rename("date"))
        for row, fault in table.explained("date", faults[faults.index.isin(frame.index)]).items():
            raise table.fault(row, "date", fault)
        frame = frame.dropna().rename_axis("row").reset_index().assign(file=table.name)
        unused = [(row, "no date or price") for row in table.cells.index.difference(frame["row"])]
        skipped += [(table.name, row, reason) for row, reason in sorted(table.skipped + unused)]
        choices += [*table.described(), *map(str, table.notes)]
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
    return Rows(prices, pd.DataFrame(skipped, columns=["file", "row", "reason"]), tuple(choices))


def read_correlation(
    paths: Sequence[Path], options: FileOptions, limits: SizeLimits
) -> pd.DataFrame:
    """A square table with the sectors down its first column. One triangle is enough."""
    table = one_table(paths, _MATRIX, options, limits)
    matrix = series_of(table, options)
    matrix.index = pd.Index(text_field(table, "sector").fillna("").str.split().str.join(" "))
    if matrix.index.has_duplicates or sorted(matrix.index) != sorted(matrix.columns):
        raise InputError(f"{table.name} must name each sector once in its rows and in its header.")
    try:
        return checked_correlation(matrix.fillna(matrix.T).rename_axis(None))
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def one_table(
    paths: Sequence[Path], schema: Schema, options: FileOptions, limits: SizeLimits
) -> RawTable:
    """Read a kind of file that does not stack."""
    if len(paths) != 1:
        raise InputError(f"inputs.{schema.kind} must be one file.")
    (table,) = read_tables(paths, schema, options, limits)
    return table


def series_of(table: RawTable, options: FileOptions) -> pd.DataFrame:
    """Read the columns that are no field, under their headers."""
    numbers = numbers_of(table, table.series, options)
    return numbers.rename(columns=lambda f: table.headings[f].text)


def numbers_of(table: RawTable, fields: list[str], options: FileOptions) -> pd.DataFrame:
    """Read columns of numbers. A cell with a percent sign becomes a fraction."""
    texts = [table.headings[field].text for field in fields]
    if twice := [text for text in texts if texts.count(text) > 1]:
        raise InputError(f"{table.name} has the column {twice[0]} twice. Keep one.")
    columns = {field: NumberColumn(table, field) for field in fields}
    values = {}
    for field, column in columns.items():
        decimal = options.decimal or decide_decimal(replace(table, notes={}), field, columns)
        numbers = column.read(decimal, setting_name(table.kind, "decimal"))
        if not table.cells[field][~column.missing].str.contains(r"\d").any():
            text = f"the column {table.headings[field].text} has no numbers"
            table.note("unused_columns", text, "Fill it, or remove it.", [])
            continue
        for row, fault in numbers.faults.items():
            raise table.fault(row, field, fault)
        values[field] = numbers.values.mask(column.is_percent, numbers.values / 100)
    return pd.DataFrame(values, index=table.cells.index)
