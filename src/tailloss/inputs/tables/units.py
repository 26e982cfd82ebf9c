"""Rates and market terms as fractions. An ambiguous unit is a fault, never a guess."""

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.tables.numbers import NumberColumn, Numbers
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import UNIT_NAMES

# Each rate, with the setting for its unit.
RATES = {
    "pd": "pd_unit",
    "lgd": "lgd_unit",
    "recovery": "lgd_unit",
    "lgd_sd": "lgd_unit",
    "rho": "rho_unit",
}
UNSEEN_FORMATS = (
    "an xlsb file does not show which cells are formatted as percent, so this may be a fraction or "
    "a percentage. Save the file as xlsx."
)

_HIGHEST_MEDIAN_PD = 0.05
_HIGH_PDS_EXPECTED = ("five_year_pds", "rating_table")


# What a bare number in a file is divided by: percent, per 100 of face, and basis points.
_FILE_DIVISORS = {"coupon": 100, "price": 100, "yield": 100, "spread": 10_000, "duration": 1}
_RANGES = {
    "coupon": (0, 1, "0 to 100%"),
    "price": (1e-9, 5, "0 to 5 times face"),
    "yield": (-0.5, 1, "-50% to 100%"),
    "spread": (-0.1, 1, "-10% to 100%"),
    "call_price": (0.5, 2, "0.5 to 2 times face"),
    "duration": (-5, 100, "-5 to 100 years"),
}
_FLOATING = r"true|yes|y|1|frn|flt|float.*|.*margin over index.*|.*(sofr|ibor|sonia|estr)\b.*"
_FIXED = r"false|no|n|0|none|fix.*|fxd.*|zero.*|step.*|plain.*|variable|var"


def as_fractions(
    table: RawTable, field: str, column: NumberColumn, numbers: Numbers, options: FileOptions
) -> Numbers:
    """Apply the unit of each cell, else the user's, else the header's."""
    heading = table.headings[field]
    chosen = getattr(options, RATES[field])
    divisor = {"percent": 100, "fraction": 1, None: heading.divisor}[chosen]
    if divisor is None and (table.sheet.is_frame or table.is_own):
        divisor = 1
    bare = numbers.values[~column.is_percent & ~column.is_fraction].dropna()
    if not chosen and (
        ambiguity := _ambiguity(table, field, column, bare[bare != 0], divisor, bare)
    ):
        row, reason = ambiguity
        setting = setting_name(table.kind, RATES[field])
        remedy = f"{reason} Correct the column, or set {setting} to percent or fraction."
        rows = [row] if field == "pd" else [row, *bare.index.drop(row)]
        faults = pd.concat([numbers.faults, pd.Series(remedy, rows, "str")])
        return Numbers(numbers.values.drop(bare.index), faults)

    unit = UNIT_NAMES[divisor or 1]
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


def _ambiguity(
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


def scaled_term(table: RawTable, term: str, column: NumberColumn, numbers: Numbers) -> Numbers:
    """Apply the unit of each cell, else of the header, else the usual one."""
    divisor = table.headings[term].divisor
    if term == "call_price":
        numbers = Numbers(numbers.values.mask(numbers.values == 0), numbers.faults)  # no call
        divisor = _call_divisor(table, numbers.values[~column.is_fraction & ~column.is_percent])
    elif divisor is None:
        divisor = (
            frame_divisor(term, numbers.values) if table.sheet.is_frame else _FILE_DIVISORS[term]
        )
    divisors = np.where(column.is_fraction, 1, np.where(column.is_percent, 100, divisor))
    scaled = in_range(term, numbers.values / divisors)
    bare = numbers.values[~column.is_fraction & ~column.is_percent].dropna()
    mixed = pd.Series(dtype="str")
    if column.is_fraction.any() or (column.is_percent.any() and divisor != 100):
        reason = "this cell has no % sign, and others have. Write the column in one unit."
        mixed = pd.Series(reason, bare.index[bare != 0].difference(scaled.faults.index), "str")
    elif not table.sheet.shows_formats and divisor > 1 and 0 < bare.abs().max() < 1:
        mixed = pd.Series(UNSEEN_FORMATS, bare.index.difference(scaled.faults.index), "str")
    faults = pd.concat([numbers.faults, scaled.faults, mixed]).sort_index()
    return Numbers(scaled.values.drop(mixed.index), faults)


def _call_divisor(table: RawTable, bare: pd.Series) -> int:
    """No bond is called at a hundredth of its face, so the size tells the unit in a file too."""
    if not bare.median() <= _RANGES["call_price"][1]:
        return 100
    if not table.sheet.is_frame:
        text = f"{table.headings['call_price'].text} holds fractions of face, as its size shows"
        table.note("term_unit", text, "Write it per 100.", bare.dropna().index)
    return 1


def frame_divisor(term: str, values: pd.Series) -> int:
    """A frame's rates are fractions. Its prices may be per 100, which no price on face is near."""
    known = values.dropna()
    return 100 if term == "price" and len(known) and known.median() > _RANGES[term][1] else 1


def in_range(term: str, values: pd.Series) -> Numbers:
    """Make a fault of each value that no bond has, which is a sign of another unit."""
    lowest, highest, words = _RANGES[term]
    outside = (values < lowest) | (values > highest)
    faults = [
        f"the {term} reads as {value:g}, outside {words}. Correct it, or its header's unit."
        for value in values[outside]
    ]
    return Numbers(values.mask(outside), pd.Series(faults, values.index[outside], "str"))


def is_floating(texts: pd.Series) -> pd.Series:
    """Read a coupon's type. One that turns from fixed to floating is fixed today."""
    floating = pd.Series(pd.NA, texts.index, "boolean")
    floating[texts.str.fullmatch(f"(?:{_FIXED})", case=False)] = False
    turns = texts.str.contains(r"\b(?:then|to)\b", case=False) & floating.notna()
    floating[texts.str.fullmatch(f"(?:{_FLOATING})", case=False) & ~turns] = True
    return floating
