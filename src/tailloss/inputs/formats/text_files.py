"""Delimited text, in whichever encoding and with whichever separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import Row, Sheet
from tailloss.inputs.formats.nport import nport_sheet
from tailloss.inputs.formats.xml_workbooks import xml_workbook_sheets

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_CHARACTERS = re.compile("[\x00-\x08]")

# Stands for a row whose quotes do not pair. That is harmless in a title, and an error in the data.
BROKEN = "\x00"


def text_sheets(path: Path, encoding: str | None, setting: str) -> list[Sheet]:
    """A sheet for each separator that the text may have."""
    encoding, text = _decode(path.read_bytes(), path.name, encoding, setting)
    if control := _CONTROL_CHARACTERS.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{path.name}, row {line}: the file is damaged, or is not a table. It must be CSV, "
            "TSV, xlsx, xls, ods, Parquet or Form N-PORT."
        )
    if re.match(
        r"[\s\ufeff]*<(!doctype|!--|html|\?xml|table|sec-|\w*:?workbook|\w*:?edgar)", text, re.I
    ):
        return _xml_sheets(text, path.name)
    declared = re.match(r'"?sep=([^"\r\n])', text, re.IGNORECASE)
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


def _decode(data: bytes, name: str, encoding: str | None, setting: str) -> tuple[str, str]:
    marked = next((code for mark, code in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:400]
    if not (encoding or marked) and head.count(0) > len(head) // 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    chosen = marked or encoding or "utf-8"
    try:
        return chosen, data.decode(chosen)
    except LookupError:
        raise InputError(f"{setting}: {chosen} is not an encoding.") from None
    except UnicodeDecodeError as error:
        fault = error
    # Whole UTF-8 letters elsewhere mean a damaged or cut-off file, not another encoding.
    if not (marked or encoding) and data.decode("utf-8", "ignore").isascii():
        try:
            return "cp1252", data.decode("cp1252")
        except UnicodeDecodeError:
            pass
    row = data.count(b"\n", 0, fault.start) + 1
    raise InputError(
        f"{name}, row {row}: not valid {chosen} text. The file is damaged or cut off, or has "
        f"another encoding: set {setting}."
    )


def _rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    with path.open(encoding=encoding, newline="") as lines:
        reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
        start = 1
        while True:
            try:
                cells = next(reader, None)
            except csv.Error as error:
                yield start, [BROKEN, str(error)]
            else:
                if cells is None:
                    return
                yield start, cells
            start = reader.line_num + 1
