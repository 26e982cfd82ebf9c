"""What an xlsx sheet holds besides values: formats, hidden rows and formulas without a result.

Names are compared without their namespace, so strict OOXML reads as the usual kind does.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from tailloss.inputs.formats.cells import StoredNumber, Uncalculated, currency_of, number_type_of
from tailloss.inputs.formats.xml_files import attributes, children, local_name

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_WORTH_A_PASS = re.compile(rb"""hidden=["'][1t]|[<:]f[ >/]""")
_DECLARED_CORNER = re.compile(rb"""dimension ref=["']\w+:([A-Z]+)(\d+)""")
_CHUNK = 1 << 22
_SMALL_SHEET = 1 << 20  # bytes, up to which a pass costs nothing


@dataclass
class Details:
    """Cells are keyed by row and column, both from 0."""

    types: dict[tuple[int, int], type[str]] = field(default_factory=dict)
    currencies: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    area: int = 0  # of the rectangle that holds every value, in cells; 0 if it is known to be small


def xlsx_details(archive: zipfile.ZipFile, sheet: str, largest_area: float) -> Details:
    """Read the details of one sheet. The slow pass is made only where it may find something."""
    part, recalculates = _sheet_part(archive, sheet)
    formats = _cell_formats(archive)
    types = [number_type_of(text) for text in formats]
    currencies = [currency_of(text) for text in formats]
    # One currency on every cell is often a habit of the spreadsheet, and proves nothing.
    has_currencies = len(set(currencies) - {None}) > 1
    details = Details()
    has_formats = has_currencies or set(types) - {StoredNumber}
    if not has_formats and _is_plain(archive, part, largest_area):
        return details
    zeros: list[tuple[int, int]] = []
    height = 0
    width = 0
    for place, cell in _cells(archive, part, details.hidden_rows):
        parts = {local_name(child): child.text for child in cell}
        if "f" in parts and not parts.get("v") and cell.get("t") != "str":
            details.types[place] = Uncalculated
        elif "f" in parts and parts.get("v") == "0":
            zeros.append(place)
        elif "f" in parts:
            recalculates = False
        if not parts:
            continue
        height = max(height, place[0] + 1)
        width = max(width, place[1] + 1)
        if (style := int(cell.get("s", 0))) < len(formats):
            if types[style] is not StoredNumber:
                details.types.setdefault(place, types[style])
            if has_currencies and (code := currencies[style]):
                details.currencies[place] = code
    if recalculates:  # some programs write 0 for every result, and leave the rest to Excel
        details.types |= dict.fromkeys(zeros, Uncalculated)
    details.area = height * width
    return details


def _sheet_part(archive: zipfile.ZipFile, name: str) -> tuple[str, bool]:
    """Return the sheet's file in the archive, and whether the workbook asks to be recalculated."""
    elements = list(ElementTree.fromstring(archive.read("xl/workbook.xml"), forbid_dtd=True).iter())
    sheets = [attributes(element) for element in elements if local_name(element) == "sheet"]
    link = next(sheet["id"] for sheet in sheets if sheet["name"] == name)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"), forbid_dtd=True)
    target = next(element.get("Target", "") for element in links if element.get("Id") == link)
    target = target if target.startswith(("/", "xl/")) else f"xl/{target}"
    wanted = posixpath.normpath(target).lstrip("/").lower()
    part = next(part for part in archive.namelist() if part.lower() == wanted)
    return part, any(element.get("fullCalcOnLoad") in ("1", "true") for element in elements)


def _cell_formats(archive: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"), forbid_dtd=True)
    codes = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for group in children(styles, "numFmts")
        for entry in group
    }
    styled = (style for group in children(styles, "cellXfs") for style in group)
    return [codes.get(style.get("numFmtId", ""), "") for style in styled]


def _is_plain(archive: zipfile.ZipFile, part: str, largest_area: float) -> bool:
    if archive.getinfo(part).file_size < _SMALL_SHEET:
        return False
    with archive.open(part) as sheet:
        text = sheet.read(_CHUNK)
        corner = _DECLARED_CORNER.search(text)
        if corner and (_column(corner[1].decode()) + 1) * int(corner[2]) > largest_area:
            return False
        while not _WORTH_A_PASS.search(text):
            if not (more := sheet.read(_CHUNK)):
                return True
            text = text[-16:] + more
    return False


def _cells(
    archive: zipfile.ZipFile, part: str, hidden_rows: set[int]
) -> Iterator[tuple[tuple[int, int], Element]]:
    """Yield each cell with its place, and note the hidden rows on the way."""
    row = -1
    with archive.open(part) as sheet:
        for _, element in ElementTree.iterparse(sheet, forbid_dtd=True):
            if local_name(element) != "row":
                continue
            row = int(element.get("r", row + 2)) - 1
            if element.get("hidden") in ("1", "true"):
                hidden_rows.add(row)
            column = -1
            for cell in children(element, "c"):
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column(letters) if letters else column + 1
                yield (row, column), cell
            element.clear()


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters.upper()))) - 1
