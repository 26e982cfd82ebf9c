"""From a table's text to typed fields: names, amounts, rates and maturities."""

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.core.positions import FAULT_SUFFIX, TERMS
from tailloss.errors import first_few
from tailloss.reading.cells import MARKS, is_missing, shown
from tailloss.reading.containers import setting_name
from tailloss.reading.dates import read_dates
from tailloss.reading.numbers import Decimal, NumberColumn, Numbers
from tailloss.reading.table import RawTable
from tailloss.reading.terms import is_floating, scaled_term
from tailloss.text import unescape_csv

RATES = ("pd", "lgd", "lgd_sd", "rho")

_SMALL = (*RATES, "coupon", "price", "yield", "duration")
_NAMES = ("issuer", "parent", "ticker", "pd_issuer", "bond_issuer")
_OWN_HEADERS = ["issuer", "sector", "ead", "weight", "pd", "lgd"]
_HIGHEST_MEDIAN_PD = 0.05
_HIGH_PDS_EXPECTED = ("five_year_pds", "rating_table")
_LONGEST_MATURITY = 1000  # years; a larger number is a date


def text_field(table: RawTable, field: str) -> pd.Series:
    cells = table.cells[field] if field in table.cells else table.others[field]
    text = cells.mask(cells.str.startswith(MARKS), cells.str.slice(1))
    if table.separator and (escaped := text.str.startswith("'")).any():
        text = text.mask(escaped, text[escaped].map(unescape_csv).str.strip())
    return text.mask(is_missing(text, names=field in _NAMES))


def typed_fields(table: RawTable, options: FileOptions) -> pd.DataFrame:
    """The columns that `Rows.frame` describes, indexed by row number."""
    numeric = [field for field in table.cells if field in ("ead", *RATES, *TERMS)]
    columns = {field: NumberColumn(table.cells[field]) for field in numeric}
    frame = pd.DataFrame(index=table.cells.index)
    for field in table.cells:
        if field == "maturity":
            faults = _read_maturity(table, options, frame)
        elif field in columns:
            decimal = options.decimal or decide_decimal(table, field, columns)
            numbers = columns[field].read(decimal, setting_name(table.kind, "decimal"))
            if field in TERMS:
                numbers = scaled_term(table, field, columns[field], numbers)
            elif field != "ead":
                numbers = _as_fractions(table, field, columns[field], numbers, options)
            frame[field], faults = numbers.values, numbers.faults
        else:
            frame[field] = text_field(table, field)
            continue
        if len(faults) and field == "pd":
            others = f" Other such rows: {first_few(faults.index[1:])}." * (len(faults) > 1)
            raise table.fault(faults.index[0], field, faults.iloc[0] + others)
        if len(faults):
            reasons = f"column {table.headings[field].text}: " + faults
            frame[field + FAULT_SUFFIX] = reasons.astype("category")
    if "floating" in frame:
        frame["floating"] = is_floating(frame["floating"])
    for name in table.others:
        frame[name] = text_field(table, name)
    if "currency" in frame:
        frame["currency"] = frame["currency"].str.upper()
    if "ead" in frame:
        heading = table.headings["ead"]
        frame["ead"] *= heading.scale
        currency = columns["ead"].currencies().reindex(frame.index).astype("str")
        currency = frame["currency"].fillna(currency) if "currency" in frame else currency
        frame["amount_currency"] = heading.currency or currency
        frame["amount_is_issued"] = heading.name in ("amountissued", "amountoutstanding")
        table.notes.append(f"amounts from {heading.text}")
    return frame


def decide_decimal(table: RawTable, field: str, columns: dict[str, NumberColumn]) -> Decimal | None:
    """The column's own evidence, else what is certain from elsewhere."""
    column = columns[field]
    if own := column.evidence():
        return next(iter(own)) if len(own) == 1 else None
    if len(doubted := column.marks_in_doubt()) != 1:
        return None
    (mark,) = doubted
    if field in _SMALL and table.kind != "prices" and table.headings[field].divisor != 10_000:
        return mark  # no rate is in the thousands
    if column.has_currency[column.ambiguous].all():
        return "point" if mark == "comma" else "comma"  # money has no three decimals
    elsewhere = {found for other in columns.values() for found in other.evidence()}
    if not elsewhere and table.separator == "," and mark == "point":
        elsewhere = {"point"}
    if len(elsewhere) != 1:
        return None
    (decimal,) = elsewhere
    table.notes.append(
        f"a decimal {decimal} in {table.headings[field].text}, as in the rest of the file"
    )
    return decimal


def _as_fractions(
    table: RawTable, field: str, column: NumberColumn, numbers: Numbers, options: FileOptions
) -> Numbers:
    key = f"{field.removesuffix('_sd')}_unit"
    setting, heading = setting_name(table.kind, key), table.headings[field]
    stated = {"percent": 100, "fraction": 1, None: heading.divisor}[getattr(options, key)]
    divisor = stated or (1 if table.is_frame or table.all_headers[:6] == _OWN_HEADERS else None)
    bare = numbers.values[~column.is_percent & ~column.is_fraction].dropna()
    doubt = None
    if divisor is None and (bare != 0).any():
        if bare.max() > 1:
            row, doubt = bare.idxmax(), f"{bare.max():g} is above 1, so it is not a fraction."
        elif column.is_percent.any():
            row, doubt = (bare != 0).idxmax(), "this cell has no % sign, and others have."
        elif field == "pd" and _is_high(bare) and table.kind not in _HIGH_PDS_EXPECTED:
            row, doubt = bare.index[0], f"the median, {bare.median():g}, is high for a fraction."
    if doubt:
        remedy = f"{doubt} Correct the column, or set {setting} to percent or fraction."
        faults = pd.Series(remedy, [row, *bare.index.drop(row)][: 1 if field == "pd" else None])
        return Numbers(numbers.values.drop(bare.index), pd.concat([numbers.faults, faults]))

    divisors = np.where(column.is_fraction, 1, np.where(column.is_percent, 100, divisor or 1))
    values = numbers.values / divisors
    outside = table.cells[field][(values < 0) | (values > 1)].map(shown).astype("str")
    faults = pd.concat([numbers.faults, outside + " is outside 0 to 1 (0 to 100%). Correct it."])
    if field == "pd" and values.notna().any():
        unit = {1: "fractions", 100: "percent", 10_000: "basis points"}[divisor or 1]
        unit = unit if len(bare) else "percent"
        table.notes.append(f"{heading.text} read as {unit}, median PD {100 * values.median():.3g}%")
    return Numbers(values.drop(outside.index), faults)


def _is_high(pds: pd.Series) -> bool:
    return len(pds) >= 20 and pds.median() > _HIGHEST_MEDIAN_PD


def _read_maturity(table: RawTable, options: FileOptions, frame: pd.DataFrame) -> pd.Series:
    cells = table.cells["maturity"]
    perpetual = cells.str.fullmatch(r"(?i)perp\.?(etual)?")
    counted = cells.str.fullmatch(r"[\x01]?-?\d{1,3}([.,]\d+)?")
    years = cells[counted].str.lstrip("\x01").str.replace(",", ".").astype(float)
    setting = setting_name(table.kind, "date_order")
    dates, faults = read_dates(cells[~counted & ~perpetual], options.date_order, setting, 2099)
    frame["maturity"] = years.reindex(cells.index).mask(perpetual, _LONGEST_MATURITY)
    frame["maturity_date"] = dates.reindex(cells.index)
    return faults
