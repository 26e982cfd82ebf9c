"""Numbers as people write them. The format is decided for a column as a whole."""

import re
import unicodedata
from dataclasses import dataclass
from functools import partial
from typing import Literal

import pandas as pd

from tailloss.arrays import Flags
from tailloss.inputs.formats.cells import (
    StoredFraction,
    StoredNumber,
    StoredPercent,
    found,
    is_missing,
)
from tailloss.inputs.tables.currencies import CURRENCY_PATTERN
from tailloss.inputs.tables.table import RawTable

Decimal = Literal["point", "comma"]

_GAP = "[ \xa0\u2009\u202f'’]"
_LARGEST = 1e100  # so that no sum or product overflows
_EXPONENT = r"(?:[eE][+-]?\d+)?"


def _pattern(decimal: str, group: str) -> str:
    grouped = (rf"[1-9]\d{{0,2}}(?:{g}\d{{2,3}})*{g}\d{{3}}" for g in (group, _GAP))
    return rf"[+-]?(?:(?:\d+|{'|'.join(grouped)})(?:{decimal}\d*)?|{decimal}\d+){_EXPONENT}"


_PATTERNS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}

# Dealers write a coupon as 5 3/8 or 5⅜, and a price as 99-16+, which is 99 and 16.5 32nds.
_IN_PARTS = ("coupon", "price", "call_price")
_PARTS = (
    r"^(?:(?P<whole>\d{0,3})[ -]?(?P<sign>[¼½¾⅛⅜⅝⅞])"
    r"|(?:(?P<units>\d{1,3})[ -]+)?(?P<above>\d\d?)/(?P<below>2|4|8|16|32|64)"
    r"|(?P<points>\d{2,3})[-'](?P<ticks>[0-2]\d|3[01])(?P<eighths>[0-7+]?))$"
)


def _from_parts(text: str) -> str:
    (match,) = re.finditer(_PARTS, text)
    whole = float(match["whole"] or match["units"] or match["points"] or 0)
    if match["sign"]:
        return str(whole + unicodedata.numeric(match["sign"]))
    if match["above"]:
        return str(whole + int(match["above"]) / int(match["below"]))
    eighths = int(match["eighths"].replace("+", "4") or 0)
    return str(whole + (int(match["ticks"]) + eighths / 8) / 32)


@dataclass(frozen=True)
class Numbers:
    """A column's values, and why any cell could not be read."""

    values: pd.Series
    faults: pd.Series  # only the cells that have one


class NumberColumn:
    """A column of text, with what its cells say of their format and unit."""

    def __init__(self, table: RawTable, field: str) -> None:
        self._cells = cells = table.cells[field]
        self._explained = partial(table.explained, field)
        self._stored = table.holds(field, StoredNumber)
        self.missing = is_missing(cells) & ~self._stored
        self.is_fraction = table.holds(field, StoredFraction)
        self.is_percent = table.holds(field, StoredPercent) | cells.str.contains("%", regex=False)
        self.has_currency = found(cells, CURRENCY_PATTERN)
        # A stored number says nothing of how the others are written.
        self._text = text = cells.mask(self._stored, "") if self._stored.any() else cells
        if (self.is_percent | self.has_currency | found(text, "^['−–(-]|-$")).any():
            text = (
                text.str.replace(rf"{CURRENCY_PATTERN}|%", "", regex=True)
                .str.strip()
                .str.lstrip("'")
            )
            text = text.str.replace(r"^[−–-]\s*(.*)$", r"-\1", regex=True)
            text = text.str.replace(r"^\(\s*(.*?)\s*\)$", r"-\1", regex=True)
            self._text = text.str.replace(r"^(.*\d)-$", r"-\1", regex=True)
        if field in _IN_PARTS and (in_parts := found(self._text, _PARTS)).any():
            self._cells = cells.mask(in_parts, self._text[in_parts].map(_from_parts))
            self._stored = self._stored | in_parts
            self._text = self._text.mask(in_parts, "")
        self._fits = {mark: found(self._text, f"^{_PATTERNS[mark]}$") for mark in _PATTERNS}
        both = self._fits["point"] & self._fits["comma"]
        self.ambiguous = both & found(self._text, "[.,]")

    def evidence(self) -> dict[Decimal, int]:
        """The first row that only a decimal point explains, and likewise for a comma."""
        point = self._fits["point"].to_numpy()
        comma = self._fits["comma"].to_numpy()
        only: dict[Decimal, Flags] = {"point": point & ~comma, "comma": comma & ~point}
        return {m: self._cells.index[rows.argmax()] for m, rows in only.items() if rows.any()}

    def ambiguous_marks(self) -> set[Decimal]:
        """The marks in cells such as 1,234."""
        if not self.ambiguous.any():
            return set()
        texts = self._text[self.ambiguous]
        signs: dict[Decimal, str] = {"point": ".", "comma": ","}
        return {m for m, sign in signs.items() if texts.str.contains(sign, regex=False).any()}

    def currency_signs(self) -> pd.Series:
        """The sign or code in each cell that has one."""
        shown = self._cells[self.has_currency]
        return shown.str.extract(f"({CURRENCY_PATTERN})")[0] if len(shown) else shown

    def read(self, decimal: Decimal | None, setting: str) -> Numbers:
        """With no `decimal`, a cell that depends on it is a fault."""
        evidence = self.evidence()
        mixed = decimal is None and len(evidence) == 2
        mark = decimal or min(evidence, key=lambda shown: evidence[shown], default="point")
        undecided = self.ambiguous & (decimal is None)
        readable = self._fits[mark] & ~undecided
        digits = self._text.str.replace("," if mark == "point" else ".", "", regex=False)
        if found(digits, _GAP).any():
            digits = digits.str.replace(_GAP, "", regex=True)
        digits = digits.str.replace(",", ".", regex=False).where(readable)
        if self._stored.any():
            digits = digits.mask(self._stored, self._cells)
        values = digits.astype(float)
        values = values.where(values.abs() < _LARGEST)

        def why(row: int) -> str:
            cell = repr(self._cells[row][:60])
            if undecided[row] and not mixed:
                return (
                    f"{cell} may have a decimal or a thousands mark. Set "
                    f"{setting} to point or comma."
                )
            if any(fits[row] for fits in self._fits.values()) and not readable[row]:
                other = f", as row {evidence[mark]} has" if mark in evidence else ""
                return (
                    f"{cell} does not have a decimal {mark}{other}. Correct it, or set {setting}."
                )
            return f"{cell} is not a number. Correct it, or leave the cell empty."

        faulty = self._cells[values.isna() & ~self.missing]
        if faulty.empty:
            return Numbers(values, faulty)
        first = faulty.drop_duplicates().iloc[:1000]
        reasons = faulty.map({cell: why(row) for row, cell in first.items()}).astype("str")
        return Numbers(
            values, self._explained(reasons.fillna("the cell cannot be read as a number."))
        )
