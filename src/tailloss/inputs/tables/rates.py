"""PDs, LGDs and correlations as fractions. A unit that is in doubt is a fault, never a guess."""

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.tables.numbers import NumberColumn, Numbers
from tailloss.inputs.tables.table import RawTable

# Each rate, with the setting for its unit.
RATES = {
    "pd": "pd_unit",
    "lgd": "lgd_unit",
    "recovery": "lgd_unit",
    "lgd_sd": "lgd_unit",
    "rho": "rho_unit",
}
OWN_HEADERS = ["issuer", "sector", "ead", "weight", "pd", "lgd"]
UNSEEN_FORMATS = (
    "an xlsb file does not show which cells are formatted as percent, so this may be a fraction or "
    "a percentage. Save the file as xlsx."
)

_HIGHEST_MEDIAN_PD = 0.05
_HIGH_PDS_EXPECTED = ("five_year_pds", "rating_table")
_UNITS = {1: "fractions", 100: "percent", 10_000: "basis points"}


def as_fractions(
    table: RawTable, field: str, column: NumberColumn, numbers: Numbers, options: FileOptions
) -> Numbers:
    """Apply the unit of each cell, else the user's, else the header's."""
    heading = table.headings[field]
    chosen = getattr(options, RATES[field])
    divisor = {"percent": 100, "fraction": 1, None: heading.divisor}[chosen]
    if divisor is None and (table.sheet.is_frame or table.all_headers[:6] == OWN_HEADERS):
        divisor = 1
    bare = numbers.values[~column.is_percent & ~column.is_fraction].dropna()
    if not chosen and (doubt := _doubt(table, field, column, bare[bare != 0], divisor, bare)):
        row, reason = doubt
        setting = setting_name(table.kind, RATES[field])
        remedy = f"{reason} Correct the column, or set {setting} to percent or fraction."
        rows = [row] if field == "pd" else [row, *bare.index.drop(row)]
        faults = pd.concat([numbers.faults, pd.Series(remedy, rows, "str")])
        return Numbers(numbers.values.drop(bare.index), faults)

    unit = _UNITS[divisor or 1]
    is_marked = column.is_fraction.any() or (column.is_percent.any() and divisor != 100)
    if is_marked and bare.any():
        note = f"{heading.text} mixes cells with and without a % sign; those without are {unit}"
        table.note("mixed_units", note, "Write the column in one unit.", bare.index)
    divisors = np.where(column.is_fraction, 1, np.where(column.is_percent, 100, divisor or 1))
    values = numbers.values / divisors
    outside = table.cells[field][(values < 0) | (values > 1)]
    faults = pd.concat([numbers.faults, outside + " is outside 0 to 1 (0 to 100%). Correct it."])
    if field == "pd" and values.notna().any():
        unit = unit if len(bare) else "percent"
        table.choices.append(
            f"{heading.text} read as {unit}, median PD {100 * values.median():.3g}%"
        )
    return Numbers(values.drop(outside.index), faults)


def _doubt(
    table: RawTable,
    field: str,
    column: NumberColumn,
    unmarked: pd.Series,
    divisor: int | None,
    with_zeros: pd.Series,
) -> tuple[int, str] | None:
    """Return a row whose unit cannot be told, and why. `unmarked` are the bare values but 0."""
    if unmarked.empty:
        return None
    first = unmarked.index[0]
    if divisor is None:
        if unmarked.max() > 1:
            return unmarked.idxmax(), f"{unmarked.max():g} is above 1, so it is not a fraction."
        if column.is_percent.any():
            return first, "this cell has no % sign, and others have."
        is_high = len(with_zeros) >= 20 and with_zeros.median() > _HIGHEST_MEDIAN_PD
        if field == "pd" and is_high and table.kind not in _HIGH_PDS_EXPECTED:
            return first, f"the median, {with_zeros.median():g}, is high for a fraction."
    elif divisor > 1 and len(small := unmarked[unmarked <= 1]):
        if not table.sheet.shows_formats and len(small) == len(unmarked):
            return first, UNSEEN_FORMATS
        if column.is_fraction.any():
            return small.index[0], "this cell is not formatted as percent, and others are."
        # A secured loan may lose under 1%, but next to nothing else does.
        if field != "pd" and (small < 1).any() and (small >= 0.1).any():
            row = small[small < 1].idxmax()
            return row, f"{small[row]:g} looks like a fraction, and the header says percent."
    return None
