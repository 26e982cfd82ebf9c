"""Open a file by what it holds, whatever its extension says."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.facts import stored_facts
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.cells import Row, Sheet, as_cell
from tailloss.inputs.formats.text_files import text_sheets
from tailloss.inputs.formats.workbooks import refuse_unpacked, workbook_sheets
from tailloss.storage import read_details

Source: TypeAlias = Path | pd.DataFrame


def check_file(path: Path, limits: SizeLimits) -> None:
    """Refuse a file that is absent, empty or too large."""
    if not path.is_file():
        fault = "is a folder, not a file" if path.is_dir() else "does not exist"
        raise InputError(f"{path} {fault}. Check the path.")
    if not (size := path.stat().st_size):
        raise InputError(f"{path.name} is empty. Export it again.")
    if size > limits.file_megabytes * 1e6:
        raise InputError(
            f"{path.name} is {size / 1e6:,.0f} MB, above the limit of {limits.file_megabytes:,}. "
            "Split it, or raise limits.file_megabytes."
        )


def check_distinct(sources: Sequence[Source]) -> None:
    """Refuse a file that is named twice."""
    files = [source.resolve() for source in sources if isinstance(source, Path)]
    if twice := [file for file in files if files.count(file) > 1]:
        raise InputError(f"{twice[0]} is named twice, so its rows would count twice.")


def refuse_rows(name: str, rows: int, limits: SizeLimits) -> None:
    """Refuse more rows than the limits allow."""
    if rows > limits.rows:
        raise InputError(
            f"{name} has more than {limits.rows:,} rows. Split it, or raise limits.rows."
        )


def setting_name(kind: str, key: str) -> str:
    """How a message names an option: in the config, and on the command line."""
    flag = "column FIELD=HEADER" if key == "columns" else key.replace("_", "-")
    return f"reading.{kind}.{key} (--{flag})"


def open_sheets(path: Source, kind: str, options: FileOptions, limits: SizeLimits) -> list[Sheet]:
    """Return the ways to see a file or frame as rows, or the one that the options choose."""
    if isinstance(path, pd.DataFrame):
        return [Sheet(partial(_frame_rows, path), is_frame=True)]
    check_file(path, limits)
    with damage_reported(path.name):
        with path.open("rb") as file:
            magic = file.read(4)
        if magic.startswith(b"\x1f\x8b"):
            raise InputError(f"{path.name} is compressed with gzip. Unpack it first.")
        if magic == b"PAR1":
            return [_parquet_sheet(path, limits)]
        if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            sheets = workbook_sheets(path, limits)
        else:
            sheets = text_sheets(path, options.encoding, setting_name(kind, "encoding"))
    if options.sheet is None or not any(sheet.name for sheet in sheets):
        return sheets
    named = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
    if chosen := named or [s for n, s in enumerate(sheets, 1) if str(n) == options.sheet]:
        return chosen
    raise InputError(
        f"{path.name} has no sheet {options.sheet}. Its sheets are "
        f"{first_few((sheet.name for sheet in sheets), 12)}. Set {setting_name(kind, 'sheet')}."
    )


@contextmanager
def damage_reported(name: str) -> Iterator[None]:
    """The parsers of binary formats fail in many ways on a damaged file, Rust panics included."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except PermissionError as error:
        raise InputError(f"{name} cannot be opened: {error.strerror}.") from error
    except BaseException as error:
        raise InputError(
            f"{name} cannot be read: it is damaged, cut off or protected by a password "
            f"({str(error).strip()[:120]}). Export it again."
        ) from error


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """Number the rows from 1, under a header. An index with a name is a column."""
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(named) if named else frame
    yield 0, [str(name) for name in frame.columns]
    for number, values in enumerate(frame.itertuples(index=False, name=None), 1):
        yield number, [as_cell(value) for value in values]


def _parquet_sheet(path: Path, limits: SizeLimits) -> Sheet:
    import pyarrow.parquet as pq

    stored = pq.read_metadata(path)
    details = read_details(path)
    refuse_rows(path.name, stored.num_rows, limits)
    groups = range(stored.num_row_groups)
    refuse_unpacked(path, sum(stored.row_group(i).total_byte_size for i in groups), limits)
    facts = stored_facts(details["facts"]).to_json() if "facts" in details else {}
    return Sheet(partial(_parquet_rows, path), facts=facts | {"origin": details.get("origin")})


def _parquet_rows(path: Path) -> Iterator[Row]:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as stored:
        yield 0, stored.schema_arrow.names
        number = 0
        for batch in stored.iter_batches(20_000):
            for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                number += 1
                yield number, [as_cell(value) for value in values]
