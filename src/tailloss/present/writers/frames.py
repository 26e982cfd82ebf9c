"""Plain frames as CSV, xlsx or Parquet, with text kept as text."""

import codecs
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from tailloss.errors import InputError
from tailloss.storage import replacing, write_parquet, write_text
from tailloss.text import escape_csv

FRAME_SUFFIXES = (".csv", ".parquet", ".xlsx")
# Excel on Windows takes a CSV for UTF-8 only after a byte order mark, which other programs trip on.
_FOR_EXCEL = ".excel.csv"


def frame_to_csv(frame: pd.DataFrame) -> str:
    """CSV at full precision, safe to open in a spreadsheet."""

    def safe(value: object) -> object:
        return escape_csv(value) if isinstance(value, str) else value

    text_columns = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    escaped = frame.copy()
    for name in text_columns:
        escaped[name] = pd.Series([safe(v) for v in frame[name]], frame.index, dtype=object)
    # The writer quotes only the signs of its own line end, and a bare return must be quoted too.
    text = escaped.rename(columns=safe).to_csv(index=False, lineterminator="\r\n")
    pieces = text.split('"')
    pieces[::2] = [unquoted.replace("\r\n", "\n") for unquoted in pieces[::2]]
    return '"'.join(pieces)


def mark_for_excel(path: Path) -> None:
    """Start a CSV file with the byte order mark, unless it has one."""
    path.write_bytes(codecs.BOM_UTF8 + path.read_bytes().removeprefix(codecs.BOM_UTF8))


def check_frame_path(path: Path) -> None:
    """Refuse an output name before any work is done for it."""
    if path.suffix.lower() not in FRAME_SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(FRAME_SUFFIXES)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    """Write a frame in the format that the extension names."""
    with replacing(path) as draft:
        _write_as(path, draft, frame)


def _write_as(name: Path, path: Path, frame: pd.DataFrame) -> None:
    check_frame_path(name)
    match name.suffix.lower():
        case ".csv":
            write_text(path, frame_to_csv(frame))
            if name.name.lower().endswith(_FOR_EXCEL):
                mark_for_excel(path)
        case ".parquet":
            write_parquet(path, frame)
        case _:
            from tailloss.present.writers.workbook import write_plain_sheet  # slow to import

            write_plain_sheet(path, frame)


def write_frames(frames: Mapping[Path, pd.DataFrame]) -> None:
    """Write all of them, or none."""
    with ExitStack() as drafts:
        for path, frame in frames.items():
            try:
                _write_as(path, drafts.enter_context(replacing(path)), frame)
            except OSError as error:
                raise InputError(f"{path} cannot be written: {error.strerror}.") from error
