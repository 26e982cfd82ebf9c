"""Read histories by year: default counts, mean LGDs, and transition counts."""

import functools
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tailloss.calibration.history import COLUMNS, SHIPPED_NAME, History, checked_history
from tailloss.calibration.lgd import LgdHistory, checked_lgds
from tailloss.calibration.migration import TransitionHistory, checked_transition_counts, is_state
from tailloss.config.data import FileOptions, SizeLimits
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.errors import InputError, first_few, shortened
from tailloss.inputs.formats.containers import Source, setting_name
from tailloss.inputs.issuer_files import read_tables
from tailloss.inputs.tables.fields import decide_decimal, text_field, typed_fields
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import FROM_RATING, SPELLINGS, TO_RATING
from tailloss.resources import PUBLIC, users_path

SHIPPED_HISTORY = PUBLIC / "default_counts_2000_2025.csv"
MOODYS_HISTORY = PUBLIC / "default_counts_moodys_2000_2025.csv"
SHIPPED_TRANSITIONS = PUBLIC / "transition_counts_2000_2025.csv"

TableLike: TypeAlias = pd.DataFrame | str | os.PathLike[str] | None
HistoryLike: TypeAlias = History | TableLike

_YEAR = "Year, Cohort, Cohort Year"
_OBLIGORS = "Obligors, Number of Obligors, Issuers, Number of Issuers, Companies, Firms"
_SCHEMA = Schema(
    "history",
    tuple((column,) for column in COLUMNS),
    spellings={
        "year": _YEAR,
        "rating": f"{SPELLINGS['rating']}, Grade",
        "obligors": _OBLIGORS,
        "defaults": "Defaults, Number of Defaults, Defaulted, Default Count",
    },
)
_LGDS = Schema(
    "lgd_history",
    (("year",), ("lgd", "recovery")),
    ("pd",),
    {
        "year": _YEAR,
        "lgd": "LGD, Mean LGD, LGD Mean, Average LGD, Loss Given Default",
        "recovery": "Recovery Rate, Recovery, Mean Recovery, Average Recovery, "
        "Mean Recovery Rate, Average Recovery Rate",
        "pd": "Default Rate, Annual Default Rate, Default Frequency, PD, DR",
    },
    keeps_others=True,
)
_LIKE_A_DEFAULT_RATE = re.compile(r"(?i)def.*(rate|freq|%)")
_TRANSITIONS = Schema(
    "transition_history",
    (("year",), ("rating",)),
    ("to", "count", "obligors"),
    {
        "year": _YEAR,
        "rating": f"{FROM_RATING}, Grade",
        "to": TO_RATING,
        "count": "Count, Number",
        "obligors": f"{_OBLIGORS}, Total, Row Total, Sum, N",
    },
    label="rating",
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


def sources_of(given: object, kind: str) -> list[Source]:
    """Take an argument of `calibrate` that is a frame, a path or None."""
    if isinstance(given, str | os.PathLike):
        return [users_path(given)]
    if isinstance(given, pd.DataFrame):
        return [given]
    if given is not None:
        raise InputError(
            f"{kind} must be a DataFrame, the path of a file or None, not a {type(given).__name__}."
        )
    return []


def read_history(paths: Sequence[Path], options: FileOptions, limits: SizeLimits) -> History:
    """Read the user's files, which stack."""
    frames = [_rows(table, options) for table in _tables(paths, _SCHEMA, options, limits)]
    return checked_history(pd.concat(frames), _name_of(paths))


def read_lgds(sources: Sequence[Source], config: Config) -> LgdHistory:
    """Read each year's mean LGD or recovery, and its default rate if there is one."""
    options = config.reading.lgd_history
    named = {"pd" if key == "default_rate" else key: x for key, x in options.columns.items()}
    options = options.model_copy(update={"columns": named})
    frames = []
    for table in _tables(sources, _LGDS, options, config.limits):
        _check_other_columns(table)
        rates = typed_fields(table, options)
        for row, fault in rates.get("lgd_fault", pd.Series()).dropna().items():
            raise InputError(f"{table.name}, row {row}: {fault}")
        for note in table.notes:
            warnings.warn(str(note), stacklevel=2)
        rates = rates.filter(["lgd", "pd"]).rename(columns={"pd": "default_rate"})
        frames.append(_named(table, _counts(table, ["year"], options).join(rates)))
    return checked_lgds(pd.concat(frames), _name_of(sources, "the history of LGDs"))


def _check_other_columns(table: RawTable) -> None:
    """Without default rates, other years count as the bad ones. So none may be overlooked."""
    if "pd" in table.cells:
        return
    others = [str(name).removeprefix(OTHER) for name in table.others]
    remedy = "--column 'lgd_history:default_rate=HEADER'"
    for header in filter(_LIKE_A_DEFAULT_RATE.search, others):
        raise InputError(
            f"{table.name}: if the column {header} has the default rates, name it with {remedy}. "
            "If not, remove it."
        )
    unused = f" Not used: {first_few(others)}. Name default rates with {remedy}." * bool(others)
    text = f"{table.name} has no default rates, so the default counts tell its bad years.{unused}"
    warnings.warn(text, stacklevel=3)


def read_transition_counts(
    sources: Sequence[Source], config: Config, name: str = ""
) -> TransitionHistory:
    """Read a row for each year and grade, or for each year and pair of grades."""
    options = config.reading.transition_history
    starts, ends = [], []
    for table in _tables(sources, _TRANSITIONS, options, config.limits):
        start, end = (_long if "to" in table.cells else _wide)(table, options)
        starts.append(_named(table, start))
        ends.append(_named(table, end))
    name = name or _name_of(sources, "the history of transitions")
    return checked_transition_counts(pd.concat(starts), pd.concat(ends), name)


def _wide(table: RawTable, options: FileOptions) -> tuple[pd.DataFrame, pd.DataFrame]:
    # A column without any digit holds remarks, unless a state heads it.
    states = [
        field
        for field in table.series
        if is_state(table.headings[field].text) or table.cells[field].str.contains(r"\d").any()
    ]
    total = [field for field in ("obligors", "count") if field in table.cells][:1]
    counts = _counts(table, ["year", *total, *states], options)
    _refuse_unknown(table, counts[states])
    starts = counts[["year", *total]].rename(columns={"count": "obligors"})
    ends = counts[states].rename(columns=lambda field: table.headings[field].text)
    return starts.assign(rating=text_field(table, "rating")), ends


def _long(table: RawTable, options: FileOptions) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each year and grade goes by the number of its first row."""
    field = next((field for field in ("count", "obligors") if field in table.cells), None)
    if field is None:
        raise InputError(
            f"{table.name} has a column {table.headings['to'].text}, so it needs a column Count."
        )
    rows = _counts(table, ["year", field], options)
    _refuse_unknown(table, rows[[field]])
    rows = rows.assign(rating=text_field(table, "rating"), to=text_field(table, "to"))
    for row in rows.index[rows["to"].isna()]:
        if not table.cells.loc[row, "to"]:
            raise table.fault(row, "to", "the cell is empty. Fill it in, or remove the row.")
        rows.loc[row, "to"] = table.cells.loc[row, "to"]  # NR is a state here, and no gap
    for row in rows.index[rows.duplicated(["year", "rating", "to"])]:
        raise InputError(f"{table.name}, row {row} repeats an earlier row's labels. Keep one.")
    by_start = rows.index.to_series().groupby([rows["year"], rows["rating"]], dropna=False)
    ends = rows.assign(first=by_start.transform("min")).pivot(
        index="first", columns="to", values=field
    )
    starts = rows.loc[ends.index, ["year", "rating"]]
    if field == "count" and "obligors" in table.cells:
        starts = starts.join(_counts(table, ["obligors"], options))
    return starts, ends


def _refuse_unknown(table: RawTable, counts: pd.DataFrame) -> None:
    """A blank or a dash stands for 0 in a matrix, but a cell such as n/a does not."""
    for field, values in counts.items():
        for row, cell in table.cells[field][values.isna()].items():
            if cell.strip(" -–—"):
                raise table.fault(row, str(field), f"{cell!r} is not a count. Correct it.")


def _tables(
    sources: Sequence[Source], schema: Schema, options: FileOptions, limits: SizeLimits
) -> Iterator[RawTable]:
    for table in read_tables(sources, schema, options, limits):
        yield table
        if others := [row for row, reason in table.skipped if reason != "title"]:
            text = f"{shortened(table.name)}, row {first_few(others)}: not a data row."
            warnings.warn(text, stacklevel=2)


def _name_of(sources: Sequence[Source], of_frame: str = "") -> str:
    return first_few(source.name if isinstance(source, Path) else of_frame for source in sources)


def _named(table: RawTable, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.rename(index=lambda row: f"{table.name}, row {row}")


def _rows(table: RawTable, options: FileOptions) -> pd.DataFrame:
    counts = _counts(table, [field for field in COLUMNS if field != "rating"], options)
    return _named(table, counts.assign(rating=text_field(table, "rating")))


def _counts(table: RawTable, fields: list[str], options: FileOptions) -> pd.DataFrame:
    columns = {field: NumberColumn(table, field) for field in fields}
    frame = pd.DataFrame(index=table.cells.index)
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
    return frame


def _all_zeros(column: NumberColumn) -> bool:
    """Whether the ambiguous cells all read like 12.000, which may be twelve."""
    (mark,) = column.ambiguous_marks()
    return bool((column.read(mark, "").values[column.ambiguous] % 1 == 0).all())
