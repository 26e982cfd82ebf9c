"""Read default counts by year and rating."""

import functools
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tailloss.calibration.history import COLUMNS, SHIPPED_NAME, History, checked_history
from tailloss.config.data import FileOptions, SizeLimits
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.errors import InputError, first_few, shortened
from tailloss.inputs.formats.containers import setting_name
from tailloss.inputs.issuer_files import read_tables
from tailloss.inputs.tables.fields import decide_decimal, text_field
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import SPELLINGS
from tailloss.resources import PUBLIC, users_path

SHIPPED_HISTORY = PUBLIC / "default_counts_2000_2025.csv"

HistoryLike: TypeAlias = History | pd.DataFrame | str | os.PathLike[str] | None

_SCHEMA = Schema(
    "history",
    tuple((column,) for column in COLUMNS),
    spellings={
        "year": "Year, Cohort, Cohort Year",
        "rating": f"{SPELLINGS['rating']}, Grade",
        "obligors": "Obligors, Number of Obligors, Issuers, Number of Issuers, Companies, Firms",
        "defaults": "Defaults, Number of Defaults, Defaulted, Default Count",
    },
)


def history_of(config: Config) -> History:
    """Read the config's history, or else the shipped one."""
    if paths := config.inputs.paths("history"):
        return read_history(paths, config.reading.history, config.limits)
    return shipped_history()


@functools.cache
def shipped_history() -> History:
    """S&P's corporate default counts of 2000-2025."""
    (table,) = read_tables([SHIPPED_HISTORY], _SCHEMA, FileOptions(), default_config().limits)
    return checked_history(_rows(table, FileOptions()), SHIPPED_NAME, shipped=True)


def as_history(given: HistoryLike) -> History:
    """Check a frame, read a file, or take the shipped history."""
    if given is None:
        return shipped_history()
    if isinstance(given, History):
        return given
    if isinstance(given, pd.DataFrame):
        rows = given.set_axis([f"The history, row {label}" for label in given.index])
        return checked_history(rows, "the history")
    if isinstance(given, str | os.PathLike):
        config = default_config()
        return read_history([users_path(given)], config.reading.history, config.limits)
    raise InputError(
        f"history must be a DataFrame, the path of a file or None, not a {type(given).__name__}."
    )


def read_history(paths: Sequence[Path], options: FileOptions, limits: SizeLimits) -> History:
    """Read the user's files, which stack."""
    frames = []
    for table in read_tables(paths, _SCHEMA, options, limits):
        frames.append(_rows(table, options))
        if others := [row for row, reason in table.skipped if reason != "title"]:
            text = f"{shortened(table.name)}, row {first_few(others)}: not a data row."
            warnings.warn(text, stacklevel=2)
    return checked_history(pd.concat(frames), first_few(path.name for path in paths))


def _rows(table: RawTable, options: FileOptions) -> pd.DataFrame:
    columns = {field: NumberColumn(table, field) for field in COLUMNS if field != "rating"}
    frame = pd.DataFrame({"rating": text_field(table, "rating")})
    for field, column in columns.items():
        heading = table.headings[field]
        is_rate = column.is_percent | (heading.divisor is not None)
        for row in is_rate.index[is_rate]:
            raise table.fault(row, field, "this is a rate, and a history needs counts.")
        # A count has no decimals, so the one mark in 1,741 or 1.741 groups thousands.
        marks = column.ambiguous_marks()
        decimal = options.decimal or decide_decimal(table, field, columns)
        if len(marks) == 1 and not (options.decimal or column.evidence() or _all_zeros(column)):
            decimal = "point" if marks == {"comma"} else "comma"
        numbers = column.read(decimal, setting_name(table.kind, "decimal"))
        for row, fault in numbers.faults.items():
            # Elsewhere a number may be missing, but a count may not.
            raise table.fault(row, field, fault.replace(", or leave the cell empty", ""))
        frame[field] = numbers.values * heading.scale
    return frame.rename(index=lambda row: f"{table.name}, row {row}")


def _all_zeros(column: NumberColumn) -> bool:
    """Whether the ambiguous cells all read like 12.000, which may be twelve."""
    (mark,) = column.ambiguous_marks()
    return bool((column.read(mark, "").values[column.ambiguous] % 1 == 0).all())
