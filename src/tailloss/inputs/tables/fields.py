"""From a table's text to typed fields: names, amounts, rates, terms and dates."""

import re
from dataclasses import replace

import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.core.positions import DATE_COLUMNS, FAULT_SUFFIX, PERPETUAL, TERMS
from tailloss.errors import first_few
from tailloss.inputs.formats.cells import UNCALCULATED_FAULT, Uncalculated, found, is_missing
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.tables.amounts import basis_of, settle_amounts
from tailloss.inputs.tables.dates import read_dates, shown_order
from tailloss.inputs.tables.numbers import Decimal, NumberColumn, Numbers
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.terms import check_terms
from tailloss.inputs.tables.units import RATES, as_fractions, is_floating, scaled_term
from tailloss.inputs.tables.vocabulary import AGENCIES
from tailloss.text import unescape_csv

# What `build` writes beside each issuer, so that it outlives the join.
SHARES = ("covered_share", "joined_share", "fallback_share", "assumed_rating_share")

_NUMBERS = (
    "ead", "market_value", "local_value", "face", "weight", "factor", "fx_rate", "protection_sold",
    *RATES, *TERMS, *SHARES,
)  # fmt: skip
# These check or screen the amounts, and stay among the user's own columns too.
_WITNESSES = ("face", "weight", "local_value", "issue_date", "call_or_put")
_NEVER_IN_THOUSANDS = (
    *RATES, "factor", "weight", "coupon", "price", "call_price", "yield", "duration", *SHARES,
)  # fmt: skip
_CALL_TERMS = ("next_call", "call_price")
# Words for no call, and what a spreadsheet or a database makes of an empty date.
_NO_CALL = (
    r"(?i)^(?:N/?C|No|No[nt]?[ -]?call(?:able)?|Bullet|0+[-/.]0+[-/.]0+)$"
    r"|^(?:1899|1900)-|[-/.](?:1899|1900)\b"
)
_NAMES = ("issuer", "parent", "ticker", "pd_issuer", "bond_issuer")
_YEARS = r"(-?\d{1,3}(?:[.,]\d+)?(?:E[+-]?0*[0-2]|E-\d+)?) ?(?:(Y|YRS?|YEARS?)|(M|MONTHS?))?"
_STEPS = dict(zip("0123456", ("AAA", "AA", "A", "BBB", "BB", "B", "CCC"), strict=True))
_AFTER_A_TICKER = r" +([VF]?\d|Float|Var|Corp|FLOAT|VAR|CORP).*"  # a coupon, but no exchange
_A_YEAR_IN = {"month": 12, "day": 365.25}


def text_field(table: RawTable, field: str) -> pd.Series:
    """Return a column's text, missing where a cell says that there is none."""
    cells = table.cells[field] if field in table.cells else table.others[field]
    if not table.separator and (is_formula := table.holds(field, Uncalculated)).any():
        if field in table.cells:
            raise table.fault(is_formula.idxmax(), field, UNCALCULATED_FAULT)
        cells = cells.mask(is_formula, "")
    if table.separator and (escaped := found(cells, "'")).any():
        cells = cells.mask(escaped, cells[escaped].map(unescape_csv).str.strip())
    missing = is_missing(cells, names=field in _NAMES)
    return cells.mask(missing) if missing.any() else cells


def typed_fields(table: RawTable, options: FileOptions) -> pd.DataFrame:
    """Return the columns that `Rows.frame` describes, indexed by row number."""
    fields = _fields_needed(table, options)
    tables = {field: _rows_with(table, field) for field in fields if field in _NUMBERS}
    columns = {field: NumberColumn(rows, field) for field, rows in tables.items()}
    frame = pd.DataFrame(index=table.cells.index)
    for field in fields:
        if field in DATE_COLUMNS:
            faults = _read_years_or_dates(table, field, options, frame)
        elif field == "issue_date":
            faults = _read_issue_dates(table, options, frame)
        elif field in columns:
            numbers = _read_numbers(tables[field], field, columns, options)
            frame[field] = numbers.values
            faults = numbers.faults
        else:
            frame[field] = text_field(table, field)
            continue
        if len(faults) and field == "pd":
            others = f" Other such rows: {first_few(faults.index[1:])}." if len(faults) > 1 else ""
            raise table.fault(faults.index[0], field, faults.iloc[0] + others)
        if len(faults):
            reasons = f"column {table.headings[field].text}: " + faults
            frame[field + FAULT_SUFFIX] = reasons.astype("category")
    for name in table.others:
        frame[name] = text_field(table, name)
    for field in table.cells:
        is_other = field not in fields or field in _WITNESSES
        if is_other and table.places[field] != table.places.get("ead"):
            name = OTHER + table.headings[field].text
            frame[name] = text_field(table, field)
            table.used_others.update([name] if field in fields else [])
    if "floating" in frame:
        frame["floating"] = is_floating(frame["floating"])
    if "recovery" in frame:
        _lgd_from_recovery(table, frame)
    if "ead" in frame:
        settle_amounts(table, frame, columns, options)
        check_terms(table, frame, columns)
    if "ticker" in frame and table.vendor.ticker_is_family:
        frame["family"] = (
            frame["ticker"]
            .mask(is_missing(frame["ticker"]))
            .str.replace(_AFTER_A_TICKER, "", regex=True)
        )
    if "rating_step" in frame:
        text = "credit quality steps 0 to 6 count as the ratings AAA to CCC"
        steps = frame["rating_step"].str.extract(r"^(?:CQS ?)?([0-6])(?:[.,]0)?$")[0]
        frame["rating_step"] = steps.map(_STEPS).astype("str")
        if steps.notna().any():
            table.note("quality_steps", text, "Give the ratings too.", steps.dropna().index)
    return frame


def _fields_needed(table: RawTable, options: FileOptions) -> list[str]:
    """Name the fields that bear on a figure. The others stay text, as the user's own columns."""
    basis = basis_of(table.headings["ead"]) if "ead" in table.cells else None
    is_value = table.places.get("market_value") == table.places.get("ead")
    has_value = "market_value" in table.cells and not is_value
    has_value &= basis == "par" or not options.columns.get("ead")
    is_needed = {
        "market_value": has_value,
        "local_value": has_value,
        "face": basis == "market value",
        "weight": basis == "par" and not has_value,
        "factor": "factor" in table.cells and found(table.cells["factor"], r"\d").any(),
        "issue_date": basis == "amount issued",
        **{f: "call_or_put" in table.cells for f in _CALL_TERMS if _may_be_a_put(table, f)},
        **dict.fromkeys(AGENCIES, not options.columns.get("rating")),
    }
    return [field for field in table.cells if is_needed.get(field, True)]


def _may_be_a_put(table: RawTable, field: str) -> bool:
    return field in _CALL_TERMS and field in table.cells and "put" in table.headings[field].name


def _rows_with(table: RawTable, field: str) -> RawTable:
    """Leave out the rows in which a column of calls holds a put, a cap or a placeholder."""
    if field not in _CALL_TERMS:
        return table
    cells = table.cells[field]
    is_call = ~found(cells, _NO_CALL)
    if _may_be_a_put(table, field):
        kinds = table.cells["call_or_put"]
        is_call &= found(kinds, "(?i)^c(al|$)") & ~found(kinds, "(?i)put")
    if re.search("date|dt$", table.headings[field].name) or found(cells, r"\d[-/.]\w+[-/.]").any():
        is_call &= ~found(cells, r"^0+(?:[.,]0+)?$")  # among years, 0 is a call now
    return replace(table, cells=table.cells[is_call])


def decide_decimal(table: RawTable, field: str, columns: dict[str, NumberColumn]) -> Decimal | None:
    """Return the column's own evidence, else what is certain from elsewhere."""
    column = columns[field]
    if own := column.evidence():
        return next(iter(own)) if len(own) == 1 else None
    if len(marks := column.ambiguous_marks()) != 1:
        return None
    (mark,) = marks
    is_small = field in _NEVER_IN_THOUSANDS and table.kind != "prices"
    is_small |= table.kind == "base_rate"
    if is_small and table.headings[field].divisor != 10_000:
        return mark
    if column.has_currency[column.ambiguous].all():
        return "point" if mark == "comma" else "comma"  # money has no three decimals
    elsewhere = {shown for other in columns.values() for shown in other.evidence()}
    if not elsewhere and table.separator == "," and mark == "point":
        elsewhere = {"point"}
    if len(elsewhere) != 1:
        return None
    (decimal,) = elsewhere
    text = f"a decimal {decimal} in {table.headings[field].text}, as in the rest of the file"
    remedy = f"To choose it, set {setting_name(table.kind, 'decimal')}."
    table.note("decimal_mark", text, remedy)
    return decimal


def _read_numbers(
    table: RawTable, field: str, columns: dict[str, NumberColumn], options: FileOptions
) -> Numbers:
    column = columns[field]
    decimal = options.decimal or decide_decimal(table, field, columns)
    numbers = column.read(decimal, setting_name(table.kind, "decimal"))
    if field in TERMS:
        return scaled_term(table, field, column, numbers)
    if field in RATES:
        return as_fractions(table, field, column, numbers, options)
    if field == "factor":
        is_percent = column.is_percent | (table.headings[field].divisor == 100)
        percent = numbers.values.mask(is_percent & ~column.is_fraction, numbers.values / 100)
        return Numbers(percent, numbers.faults)
    is_weight = (column.is_percent | column.is_fraction) & numbers.values.notna()
    if field == "ead" and 0 < is_weight.sum() < numbers.values.count():
        reason = "this cell is a percentage, and others are amounts. Write the column in one unit."
        mixed = pd.Series(reason, is_weight.index[is_weight], "str")
        return Numbers(numbers.values.mask(is_weight), pd.concat([numbers.faults, mixed]))
    return numbers


def _lgd_from_recovery(table: RawTable, frame: pd.DataFrame) -> None:
    blank = pd.Series(index=frame.index, dtype="str")
    given = frame.get("lgd", pd.Series(index=frame.index, dtype=float))
    faults = frame.pop("recovery_fault").astype("str") if "recovery_fault" in frame else blank
    faults = frame.get("lgd_fault", blank).astype("str").fillna(faults.where(given.isna()))
    frame["lgd"] = given.fillna(1 - frame.pop("recovery"))
    if faults.notna().any():
        frame["lgd_fault"] = faults
    if given.isna().any():
        table.choices.append(f"LGD is 1 less {table.headings['recovery'].text}")


def _read_years_or_dates(
    whole: RawTable, field: str, options: FileOptions, frame: pd.DataFrame
) -> pd.Series:
    table = _rows_with(whole, field)
    is_call = field == "next_call"
    cells = table.cells[field]
    name = table.headings[field].name
    a_year = next((count for unit, count in _A_YEAR_IN.items() if unit in name), 1)
    pattern = re.compile(_YEARS.replace("{1,3}", "+") if a_year > 1 else _YEARS, re.IGNORECASE)
    years = {}
    for text in cells.unique().tolist():
        if re.fullmatch(r"perp\.?(etual)?", text, re.IGNORECASE):
            years[text] = PERPETUAL
        elif term := pattern.fullmatch(text):
            divisor = 1 if term[2] else _A_YEAR_IN["month"] if term[3] else a_year
            years[text] = float(term[1].replace(",", ".")) / divisor
    counted = cells.isin(list(years))
    setting = setting_name(table.kind, "date_order")
    likely = shown_order(whole.cells["maturity"]) if is_call and "maturity" in whole.cells else None
    dates, faults = read_dates(cells[~counted], options.date_order, setting, 2099, likely)
    frame[field] = cells[counted].map(years).astype(float).clip(lower=0 if is_call else None)
    frame[DATE_COLUMNS[field]] = dates
    if not is_call and (is_short := dates.notna() & ~found(cells[~counted], r"\d{4}")).any():
        frame["has_short_year"] = is_short
    return table.explained(field, faults)


def _read_issue_dates(table: RawTable, options: FileOptions, frame: pd.DataFrame) -> pd.Series:
    """Give a date that may be two its later reading, since only a late one matters."""
    cells = table.cells["issue_date"]
    dates, faults = read_dates(cells, options.date_order, setting_name(table.kind, "date_order"))
    if len(faults):
        either = [read_dates(cells[faults.index], order, "")[0] for order in ("dmy", "mdy")]
        dates = dates.fillna(pd.concat(either, axis=1).max(axis=1))
    frame["issue_date"] = dates
    return faults
