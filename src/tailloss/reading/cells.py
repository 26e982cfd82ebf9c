"""Every container's cells as text. A mark in front tells a stored number from typed digits."""

import datetime
import decimal
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

NUMBER = "\x01"
FRACTION = "\x02"  # shown as percent, so it is a fraction whatever the header says
PERCENT = "\x03"  # shown with a literal percent sign
MARKS = (NUMBER, FRACTION, PERCENT)

# The stand-in says what it is, even when it is given as a file of one's own.
SYNTHETIC = "Synthetic stand-in"
SYNTHETIC_NOTE = "synthetic, and fitted to printed statistics"

_ABSENT = r"-+|[–—]|#?N/A( .*)?|#[A-Z/0]+[!?]|NO PERMISSION|(UNABLE TO|ACCESS DENIED).*|"
_ABSENT_UNLESS_A_NAME = r"NULL|NA|NAN|NAT|NONE|N\.A\.?|<NA>"

Row = tuple[int, list[str]]  # its number as an editor shows it, and its cells


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows: a sheet of a workbook, or text split at one separator."""

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    separator: str = ""
    ends_abruptly: bool = False  # text whose last line has no line end
    notes: tuple[str, ...] = ()
    is_frame: bool = False  # so its bare rates are fractions


def as_cell(value: object, mark: str = NUMBER) -> str:
    if isinstance(value, str):
        return value
    if (
        value is None
        or value is pd.NaT
        or value is pd.NA
        or (isinstance(value, float) and math.isnan(value))
    ):
        return ""
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return mark + str(value).removesuffix(".0")
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def shown(cell: str) -> str:
    return cell.lstrip("".join(MARKS))


def is_missing(cells: pd.Series, names: bool = False) -> pd.Series:
    """Which cells say that there is no value. A company can be called NA or NULL."""
    pattern = _ABSENT if names else f"{_ABSENT_UNLESS_A_NAME}|{_ABSENT}"
    return cells.str.fullmatch(f"(?:{pattern})", case=False)
