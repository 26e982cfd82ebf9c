"""Delimited text, in whichever encoding and with whichever separator."""

import csv
import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import charset_normalizer

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import Row, Sheet
from tailloss.inputs.formats.nport import nport_sheet
from tailloss.inputs.formats.xml_files import xml_workbook_sheets

_USUAL_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_DIGIT = re.compile(r"\d")
_CONTROL_CHARACTERS = re.compile("[\x00-\x08]")


class BadQuotes(str):
    """Starts a row whose quotes do not pair: harmless in a title, and an error in the data."""


def text_sheets(path: Path, encoding: str | None, setting: str) -> list[Sheet]:
    """A sheet for each separator that the text may have."""
    encoding, text = _decode(path, encoding, setting)
    if control := _CONTROL_CHARACTERS.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{path.name}, row {line}: the file is damaged, or is not a table. It must be CSV, "
            f"TSV, xlsx, xls, ods, Parquet or Form N-PORT. For another encoding, set {setting}."
        )
    if re.match(
        r"[\s\ufeff]*<(!doctype|!--|html|\?xml|table|sec-|\w*:?workbook|\w*:?edgar)", text, re.I
    ):
        return _xml_sheets(text, path.name)
    declared = re.match(r'\ufeff?"?sep=([^"\r\n])', text, re.IGNORECASE)
    head = text[:100_000]
    separators = [declared[1]] if declared else [sign for sign in ",;\t|" if sign in head] or [","]
    notes = ("read as Windows-1252",) if encoding == "cp1252" else ()
    abrupt = not text.endswith(("\n", "\r", "\x1a"))
    return [
        Sheet(partial(_rows, path, encoding, separator), "", separator, abrupt, notes)
        for separator in separators
    ]


def _xml_sheets(text: str, name: str) -> list[Sheet]:
    if re.search(r"<(\w+:)?edgarSubmission\b", text):
        return [nport_sheet(text, name)]
    if re.search(r"<(\w+:)?Workbook\b", text):
        return xml_workbook_sheets(text, name)
    raise InputError(
        f"{name} holds HTML, or XML that is neither Form N-PORT nor an Excel workbook. Save it as "
        "xlsx or CSV."
    )


def _decode(path: Path, encoding: str | None, setting: str) -> tuple[str, str]:
    """Return the file's encoding and its text."""
    data = path.read_bytes()
    remedy = f"The file is damaged or cut off, or has another encoding: set {setting}."
    if not encoding:
        # With no sample to judge, the first encoding that fits wins. Judged by its look, UTF-8
        # with amounts such as €500 would be taken for Windows-1252.
        match = charset_normalizer.from_bytes(
            data, cp_isolation=_USUAL_ENCODINGS, threshold=math.inf, steps=1, chunk_size=1
        ).best()
        if match is None:
            raise InputError(f"{path.name} is not UTF-8, UTF-16 or Windows-1252 text. {remedy}")
        return match.encoding, str(match)
    try:
        return encoding, data.decode(encoding)
    except LookupError:
        raise InputError(f"{setting}: {encoding} is not an encoding.") from None
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path.name}, row {row}: not valid {encoding} text. {remedy}") from None


def _rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    with path.open(encoding=encoding, newline="") as lines:
        if lines.read(1) != "\ufeff":  # a byte order mark is no part of the first cell
            lines.seek(0)
        reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
        start = 1
        while True:
            try:
                cells = next(reader, None)
            except csv.Error as error:
                yield start, [BadQuotes('"'), str(error)]
            else:
                if cells is None:
                    return
                if reader.line_num > start and _are_several_rows(cells, separator):
                    cells = [BadQuotes('"'), f"it runs on to row {reader.line_num}"]
                yield start, cells
            start = reader.line_num + 1


def _are_several_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotes make one cell of the lines between them, each of which is a whole row."""
    lines = list(filter(None, separator.join(cells).splitlines()))
    are_whole = (line.count(separator) >= len(cells) - 1 for line in lines)
    return sum(map(bool, cells)) > 1 and all(are_whole) and all(map(_DIGIT.search, lines))
