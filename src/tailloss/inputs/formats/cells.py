"""Every container's cells as text, whose type tells a stored number from typed digits."""

import datetime
import decimal
import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailloss.inputs.tables.currencies import CURRENCY_PATTERN, SIGNS

UNCALCULATED_FAULT = (
    "the cell holds a formula that was never calculated. Open the file in a spreadsheet, and "
    "save it."
)

# The stand-in says what it is, even when it is given as a file of one's own.
SYNTHETIC = "Synthetic stand-in"
SYNTHETIC_NOTE = "synthetic, and fitted to printed statistics"

# A spreadsheet's errors end in ! or ? in every language, but for its "not available".
_ERROR = r"#[¡¿]?[^\s\d#]+( ?/ ?0)?[!?]|#(NV|ND|N/[BDV]|N\.A\.?|I/T|IT|YOK|Н/Д|HIÁNYZIK)|ERR:\d+"
_ERROR += r"|#(BRAK|SAKNAS|PUUTTUU|NENÍ_K_DISPOZICI|NEDOSTUPNÝ)"
_ABSENT = rf"-+|[–—]|#?N/A( .*)?|{_ERROR}|NO PERMISSION|(UNABLE TO|ACCESS DENIED).*|"
_ABSENT_UNLESS_A_NAME = (
    r"NULL|NA|NAN|NAT|NONE|N\.A\.?|<NA>|N/[DV]|N\.[DV]\.|K\.A\.|NOT (AVAILABLE|APPLICABLE)"
)
# How all of those start. A million cells are sifted by this first, which is several times quicker.
_MAY_BE_ABSENT = r"^(?:$|-\D|-$|[–—#<]|N[/.]|NA[NT]?$|NULL|NONE|NOT? |K\.|ERR:|UNABLE|ACCESS D)"

_NUMBERS = (float, int, numbers.Real, decimal.Decimal)  # the first two are quicker to test for
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_CURRENCY = re.compile(CURRENCY_PATTERN)

Row = tuple[int, list[str]]  # its number as an editor shows it, and its cells


class StoredNumber(str):
    """A number that the file holds as one, so that its decimal mark is a point."""

    __slots__ = ()


class StoredFraction(StoredNumber):
    """Formatted as percent, so it is a fraction whatever the header says."""

    __slots__ = ()


class StoredPercent(StoredNumber):
    """Formatted with a literal percent sign."""

    __slots__ = ()


class Uncalculated(str):
    """A formula whose result the file does not hold."""


UNCALCULATED = Uncalculated("=")

# A column of a frame forgets these types, so their codes are kept beside it. Text has the code 0.
TYPE_CODES: dict[type, int] = {
    StoredNumber: 1, StoredFraction: 2, StoredPercent: 3, Uncalculated: 4,
}  # fmt: skip


@dataclass
class Appearance:
    """What a workbook shows that its values do not. Rows count from 1, and columns from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    merged_copies: set[tuple[int, int]] = field(default_factory=set)  # under a merged cell's top
    currencies: dict[tuple[int, int], str] = field(default_factory=dict)  # by number formats


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows: a sheet of a workbook, or text split at one separator."""

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    separator: str = ""
    ends_abruptly: bool = False  # text whose last line has no line end
    notes: tuple[str, ...] = ()
    is_frame: bool = False  # so its bare rates are fractions
    shows_formats: bool = True  # false where a cell formatted as percent cannot be told
    appearance: Appearance = field(default_factory=Appearance)  # filled as the rows are read
    facts: Mapping[str, Any] = field(default_factory=dict)  # what it states, named as in Facts


def as_cell(value: object, number_type: type[str] = StoredNumber) -> str:
    """Write a stored value as text, a number as `number_type`."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, _NUMBERS) and not isinstance(value, bool):
        return number_type(str(value).removesuffix(".0")) if value == value else ""
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def found(texts: pd.Series, pattern: str) -> pd.Series:
    """Which texts hold the pattern, whose classes of letters and digits know ASCII only.

    `Series.str` would parse the pattern in Python at each call, which takes most of its time.
    """
    hits = pc.match_substring_regex(pa.array(texts, pa.large_string()), pattern)
    return pd.Series(hits.fill_null(False).to_numpy(zero_copy_only=False), texts.index)


def is_missing(cells: pd.Series, names: bool = False) -> pd.Series:
    """Which cells say that there is no value. A company can be called NA or NULL."""
    suspects = found(cells, f"(?i){_MAY_BE_ABSENT}")
    if not suspects.any():
        return suspects
    pattern = re.compile(_ABSENT if names else f"{_ABSENT_UNLESS_A_NAME}|{_ABSENT}", re.IGNORECASE)
    return cells.isin(list(filter(pattern.fullmatch, cells[suspects].unique().tolist())))


def number_type_of(number_format: str) -> type[str]:
    """Return the type of a number that is shown in this format."""
    if "%" not in number_format:
        return StoredNumber
    return StoredFraction if "%" in _LITERALS.sub("", number_format) else StoredPercent


def currency_of(number_format: str) -> str | None:
    """Return the code of the currency that the format shows, if it shows one."""
    shown = re.sub(r'\[\$|["\\]|_.', "", number_format)
    return SIGNS.get(sign[0], sign[0]) if (sign := _CURRENCY.search(shown)) else None
