"""XML as it is published, and the Excel 2003 workbooks in it that iShares hands out as .xls.

Published XML has stray signs and bare ampersands, which are repaired. A DTD is refused.
"""

import html
import re
from collections.abc import Iterator, Mapping
from functools import partial
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import (
    UNCALCULATED,
    Appearance,
    Row,
    Sheet,
    currency_of,
    number_type_of,
)

# iShares' workbooks leave & and < unescaped, and use HTML's names for letters.
_LOOSE = re.compile(
    r"(<!\[CDATA\[.*?(?:\]\]>|\Z))"
    r"|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)(?:[A-Za-z]{2,8};)?|<(?=[\s\d=])",
    re.DOTALL,
)

_MOST_COLUMNS = 16_384  # as in Excel
_NAMED_FORMATS = {"Percent": "0.00%", "Euro Currency": "€0.00"}


def parse_element(text: str, name: str, root: str) -> Element:
    """Parse the first element named `root`, whatever stands around it."""
    # A whole submission has exhibits in HTML beside the XML, and those are not read.
    if re.search(r"<!(DOCTYPE(?!\s+html)|ENTITY)", text, re.IGNORECASE):
        raise InputError(
            f"{name} declares a DTD or entities, which no holdings file needs and which are not "
            "read. Download it again, or save it as xlsx or CSV."
        )
    start = re.search(rf"<((?:\w+:)?{root})[\s>]", text)
    closing = f"</{start[1]}>" if start else ""
    if not start or (end := text.find(closing)) < 0:
        raise InputError(f"{name} is cut off: its XML does not end. Download it again.")
    if f"<{start[1]}" in text[end:]:
        raise InputError(f"{name} holds several documents. Save each as a file of its own.")
    try:
        document = _repaired(text[start.start() : end]) + closing
        return ElementTree.fromstring(document, forbid_dtd=True)
    except ParseError as error:
        line = text.count("\n", 0, start.start()) + error.position[0]
        reason = str(error).partition(":")[0]
        raise InputError(
            f"{name}, line {line}: the XML is damaged ({reason}). Download it again."
        ) from None


def local_name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return element.tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Return an element's attributes without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def children(element: Element, name: str) -> Iterator[Element]:
    """Yield the children of this name, in any namespace."""
    return (child for child in element if local_name(child) == name)


def _repaired(text: str) -> str:
    """Escape the loose signs, except in CDATA."""
    return _LOOSE.sub(lambda loose: loose[1] or html.escape(html.unescape(loose[0])), text)


def xml_workbook_sheets(text: str, name: str) -> list[Sheet]:
    """Return the sheets of an Excel 2003 workbook."""
    workbook = parse_element(text, name, "Workbook")
    formats = _formats(workbook)
    sheets = []
    for number, sheet in enumerate(children(workbook, "Worksheet"), 1):
        appearance = Appearance()
        rows = partial(
            _sheet_rows, next(children(sheet, "Table"), Element("")), formats, appearance
        )
        sheets.append(
            Sheet(rows, attributes(sheet).get("Name", str(number)), appearance=appearance)
        )
    return sheets


def _formats(workbook: Element) -> dict[str, str]:
    formats: dict[str, str] = {}
    for style in (style for styles in children(workbook, "Styles") for style in styles):
        names = attributes(style)
        inherited = formats.get(names.get("Parent", ""), "")
        own = (attributes(child).get("Format", "") for child in children(style, "NumberFormat"))
        text = next(own, inherited)
        formats[names.get("ID", "")] = _NAMED_FORMATS.get(text, text)
    return formats


def _placed(
    parent: Element, name: str, span: str
) -> Iterator[tuple[int, int, dict[str, str], Element]]:
    """Yield the first and last place of each row, column or cell. One may skip or span places."""
    last = 0
    for element in children(parent, name):
        names = attributes(element)
        first = int(names.get("Index", last + 1))
        if first <= last or int(names.get(span, 0)) < 0:
            raise ValueError(f"a {name.lower()} is out of order")
        last = first + int(names.get(span, 0))
        if name != "Row" and last > _MOST_COLUMNS:
            raise ValueError(f"a {name.lower()} is outside the sheet")
        yield first, last, names, element


def _sheet_rows(
    table: Element, formats: Mapping[str, str], appearance: Appearance
) -> Iterator[Row]:
    column_styles = {
        place: names.get("StyleID", "")
        for first, last, names, _ in _placed(table, "Column", "Span")
        for place in range(first, last + 1)
    }
    has_currencies = len(set(map(currency_of, formats.values())) - {None}) > 1
    merged: dict[int, tuple[int, str]] = {}  # by column: the last row that a cell covers, its text
    rows: list[tuple[int, dict[int, str]]] = []
    for number, _, row_names, row in _placed(table, "Row", "Span"):
        merged = {column: cell for column, cell in merged.items() if cell[0] >= number}
        cells = {column: text for column, (_, text) in merged.items()}
        appearance.merged_copies |= {(number, column) for column in cells}
        if row_names.get("Hidden") == "1":
            appearance.hidden_rows.add(number)
        for place, _, names, cell in _placed(row, "Cell", "MergeAcross"):
            style = names.get("StyleID") or row_names.get("StyleID") or column_styles.get(place, "")
            number_format = formats.get(style, "")
            if text := _value(cell, "Formula" in names, number_format):
                cells[place - 1] = text
            if has_currencies and (code := currency_of(number_format)):
                appearance.currencies[number, place - 1] = code
            if down := int(names.get("MergeDown", 0)):
                merged[place - 1] = (number + down, text)
        rows.append((number, cells))
    # Empty cells at the end of a row are left out, which in text would be a sign of damage.
    width = max((column + 1 for _, cells in rows for column in cells), default=0)
    for number, cells in rows:
        yield number, [cells.get(column, "") for column in range(width)]


def _value(cell: Element, has_formula: bool, number_format: str) -> str:
    data = next(children(cell, "Data"), None)
    if data is None:
        return UNCALCULATED if has_formula else ""
    text = "".join(data.itertext()).strip()
    if attributes(data).get("Type") != "Number":
        return text
    try:
        float(text)
    except ValueError:  # iShares writes its dashes, and sometimes thousands marks, as numbers
        return text
    return number_type_of(number_format)(text.removesuffix(".0"))
