"""A bond's market terms, as fractions of face and in years."""

import numpy as np
import pandas as pd

from tailloss.inputs.tables.numbers import NumberColumn, Numbers
from tailloss.inputs.tables.rates import UNSEEN_FORMATS
from tailloss.inputs.tables.table import RawTable

# What a bare number in a file is divided by: percent, per 100 of face, and basis points.
_FILE_DIVISORS = {"coupon": 100, "price": 100, "yield": 100, "spread": 10_000, "duration": 1}
_RANGES = {
    "coupon": (0, 1, "0 to 100%"),
    "price": (1e-9, 5, "0 to 5 times face"),
    "yield": (-0.5, 1, "-50% to 100%"),
    "spread": (-0.1, 1, "-10% to 100%"),
    "duration": (-5, 100, "-5 to 100 years"),
}
_FLOATING = r"true|yes|y|1|frn|flt|float.*"
_FIXED = r"false|no|n|0|none|fix.*|fxd.*|zero.*|step.*|plain.*|variable|var"


def scaled_term(table: RawTable, term: str, column: NumberColumn, numbers: Numbers) -> Numbers:
    """Apply the unit of each cell, else of the header, else the usual one."""
    divisor = table.headings[term].divisor
    if divisor is None:
        divisor = (
            frame_divisor(term, numbers.values) if table.sheet.is_frame else _FILE_DIVISORS[term]
        )
    divisors = np.where(column.is_fraction, 1, np.where(column.is_percent, 100, divisor))
    scaled = in_range(term, numbers.values / divisors)
    bare = numbers.values[~column.is_fraction & ~column.is_percent].dropna()
    mixed = pd.Series(dtype="str")
    if column.is_fraction.any() or (column.is_percent.any() and divisor != 100):
        doubt = "this cell has no % sign, and others have. Write the column in one unit."
        mixed = pd.Series(doubt, bare.index[bare != 0].difference(scaled.faults.index), "str")
    elif not table.sheet.shows_formats and divisor > 1 and 0 < bare.abs().max() < 1:
        mixed = pd.Series(UNSEEN_FORMATS, bare.index.difference(scaled.faults.index), "str")
    faults = pd.concat([numbers.faults, scaled.faults, mixed]).sort_index()
    return Numbers(scaled.values.drop(mixed.index), faults)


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
    floating[texts.str.fullmatch(f"(?:{_FLOATING})", case=False)] = True
    return floating
