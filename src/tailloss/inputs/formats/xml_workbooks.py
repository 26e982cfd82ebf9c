"""Excel 2003 XML, which iShares and others hand out with the extension .xls."""

from collections.abc import Iterator, Mapping
from functools import partial
from xml.etree.ElementTree import Element

from tailloss.inputs.formats.cells import NUMBER, UNCALCULATED, Appearance, Row, Sheet
from tailloss.inputs.formats.number_formats import currency_of, mark_of
from tailloss.inputs.formats.xml_text import attributes, children, parse_xml

_MOST_COLUMNS = 16_384  # as in Excel
_NAMED_FORMATS = {"Percent": "0.00%", "Euro Currency": "€0.00"}


def xml_workbook_sheets(text: str, name: str) -> list[Sheet]:
    """Return the workbook's sheets."""
    workbook = parse_xml(text, name, "Workbook")
    formats = _formats(workbook)
    sheets = []
    for number, sheet in enumerate(children(workbook, "Worksheet"), 1):
        appearance = Appearance()
        rows = partial(_rows, next(children(sheet, "Table"), Element("")), formats, appearance)
        sheets.append(
            Sheet(rows, attributes(sheet).get("Name", str(number)), appearance=appearance)
        )
    return sheets


def _formats(workbook: Element) -> dict[str, str]:
    formats: dict[str, str] = {}
    for style in (style for styles in children(workbook, "Styles") for style in styles):
        names = attributes(style)
        inherited = formats.get(names.get("Parent", ""), "")
        own = (attributes(found).get("Format", "") for found in children(style, "NumberFormat"))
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


def _rows(table: Element, formats: Mapping[str, str], appearance: Appearance) -> Iterator[Row]:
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
    return (mark_of(number_format) if number_format else NUMBER) + text.removesuffix(".0")
