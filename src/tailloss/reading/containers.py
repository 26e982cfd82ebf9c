"""Open a file by what it holds, whatever its extension says."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from tailloss.config.data import FileOptions, Limits
from tailloss.errors import InputError, first_few
from tailloss.reading.cells import SYNTHETIC_NOTE, Row, Sheet, as_cell
from tailloss.reading.text_files import text_sheets
from tailloss.reading.workbooks import refuse_unpacked, workbook_sheets
from tailloss.storage import read_details


def check_file(path: Path, limits: Limits) -> None:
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


def refuse_rows(path: Path, rows: int, limits: Limits) -> None:
    if rows > limits.rows:
        raise InputError(
            f"{path.name} has more than {limits.rows:,} rows. Split it, or raise limits.rows."
        )


def setting_name(kind: str, key: str) -> str:
    """How a message names an option: in the config, and on the command line."""
    flag = "column FIELD=HEADER" if key == "columns" else key.replace("_", "-")
    return f"reading.{kind}.{key} (--{flag})"


def open_sheets(path: Path, kind: str, options: FileOptions, limits: Limits) -> list[Sheet]:
    check_file(path, limits)
    with damage_reported(path):
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == b"PAR1":
            return [_parquet_sheet(path, limits)]
        if magic not in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            return text_sheets(path, options.encoding, setting_name(kind, "encoding"))
        sheets = workbook_sheets(path, limits)
    if options.sheet is None:
        return sheets
    named = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
    if chosen := named or [s for n, s in enumerate(sheets, 1) if str(n) == options.sheet]:
        return chosen
    raise InputError(
        f"{path.name} has no sheet {options.sheet}. Its sheets are "
        f"{first_few((sheet.name for sheet in sheets), 12)}. Set {setting_name(kind, 'sheet')}."
    )


@contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    """The parsers of binary formats fail in many ways on a damaged file, Rust panics included."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except PermissionError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error
    except BaseException as error:
        raise InputError(
            f"{path.name} cannot be read: it is damaged, cut off or protected by a password "
            f"({str(error).strip()[:120]}). Export it again."
        ) from error


def _parquet_sheet(path: Path, limits: Limits) -> Sheet:
    import pyarrow.parquet as pq

    stored = pq.read_metadata(path)
    synthetic = read_details(path).get("origin") == "stand-in"
    refuse_rows(path, stored.num_rows, limits)
    groups = range(stored.num_row_groups)
    refuse_unpacked(path, sum(stored.row_group(i).total_byte_size for i in groups), limits)
    return Sheet(partial(_parquet_rows, path), notes=(SYNTHETIC_NOTE,) * synthetic)


def _parquet_rows(path: Path) -> Iterator[Row]:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as stored:
        yield 0, stored.schema_arrow.names
        number = 0
        for batch in stored.iter_batches(20_000):
            for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                number += 1
                yield number, [as_cell(value) for value in values]
