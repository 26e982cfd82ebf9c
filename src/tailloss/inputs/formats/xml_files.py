"""Holdings in XML: SEC Form N-PORT, and the Excel 2003 XML that iShares hands out as .xls.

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
    StoredNumber,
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

# The form's codes, in words that the screens know.
_ASSETS = {
    "DBT": "Debt", "LON": "Loan", "SN": "Structured note", "EC": "Common shares",
    "EP": "Preferred shares", "STIV": "Cash vehicle", "RA": "Repurchase agreement",
    "COMM": "Commodity", "RE": "Real estate asset",
    **dict.fromkeys(("ABS-MBS", "ABS-APCP", "ABS-CBDO", "ABS-O"), "Asset-backed"),
    **dict.fromkeys(("DCO", "DCR", "DE", "DFE", "DIR", "DO"), "Derivative"),
}  # fmt: skip
_ISSUERS = {
    "CORP": "Corporate", "UST": "Treasury", "USGA": "Agency", "USGSE": "Agency",
    "MUN": "Municipal", "NUSS": "Government related", "PF": "Private fund", "RF": "Registered fund",
}  # fmt: skip
_NPORT_HEADER = [
    "Issuer", "Title", "LEI", "CUSIP", "ISIN", "Asset Class", "Issuer Type", "Country",
    "Par Value", "Market Value", "Currency", "Market Currency", "FX Rate", "Price", "Long/Short",
    "Maturity", "Coupon (%)", "Coupon Type", "In Default",
]  # fmt: skip
_ABSENT = ("", "N/A")


def xml_sheets(text: str, name: str) -> list[Sheet]:
    """Return the sheets of a workbook, or the holdings of a filing."""
    if re.search(r"<(\w+:)?edgarSubmission\b", text):
        return [_nport_sheet(text, name)]
    if re.search(r"<(\w+:)?Workbook\b", text):
        return _workbook_sheets(text, name)
    raise InputError(
        f"{name} holds HTML, or XML that is neither Form N-PORT nor an Excel workbook. Save it as "
        "xlsx or CSV."
    )


def _parse(text: str, name: str, root: str) -> Element:
    """Parse the first element named `root`, whatever stands around it."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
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


def _workbook_sheets(text: str, name: str) -> list[Sheet]:
    workbook = _parse(text, name, "Workbook")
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


def _nport_sheet(text: str, name: str) -> Sheet:
    """Return the filing's holdings, numbered as it lists them, with its fund and date."""
    filing = _parse(text, name, "edgarSubmission")
    holdings = [element for element in filing.iter() if local_name(element) == "invstOrSec"]
    if not holdings:
        raise InputError(f"{name} is an SEC filing without holdings. Give a Form N-PORT.")
    general = next((_items(e) for e in filing.iter() if local_name(e) == "genInfo"), {})
    names = (general.get(key, "") for key in ("seriesName", "regName"))
    facts = {
        "name": next((text for text in names if text not in _ABSENT), None),
        "as_of": general.get("repPdDate"),
    }
    rows = [(0, _NPORT_HEADER), *enumerate(map(_holding, holdings), 1)]
    return Sheet(partial(iter, rows), notes=("SEC Form N-PORT",), facts=facts)


def _items(element: Element) -> dict[str, str]:
    """Flatten an element: each child's text by its name, and its attributes as `name.key`."""
    items = {}
    for child in element:
        items[local_name(child)] = (child.text or "").strip()
        items |= {f"{local_name(child)}.{key}": text.strip() for key, text in child.items()}
    return items


def _holding(holding: Element) -> list[str]:
    items = _items(holding)
    # A derivative describes its reference bond in the same words, so only these are entered.
    for part in (*children(holding, "identifiers"), *children(holding, "debtSec")):
        items |= _items(part)

    def first(*keys: str) -> str:
        return next((items[key] for key in keys if items.get(key, "") not in _ABSENT), "")

    currency = first("curCd", "currencyConditional.curCd")
    rate = "1" if currency == "USD" else first("currencyConditional.exchangeRt")
    par = first("balance") if first("units") == "PA" else ""
    value = first("valUSD")
    kind = _ASSETS.get(first("assetCat"), first("assetConditional.desc", "assetCat"))
    if "derivativeInfo" in items:
        kind = "Derivative"
    elif first("assetCat") == "STIV" and "debtSec" in items and first("issuerCat") != "RF":
        kind = "Short-term paper"
    elif "debtSec" not in items and first("assetCat") not in _ASSETS:
        kind = "Other assets"
    issuer_type = _ISSUERS.get(first("issuerCat"), first("issuerConditional.desc"))
    return [
        first("name", "title"), first("title"), first("lei"), first("cusip"), first("isin.value"),
        kind, issuer_type, first("invCountry"),
        _number(par), _number(value), "USD", currency, _number(rate), _price(value, par, rate),
        first("payoffProfile"), first("maturityDt"), _number(first("annualizedRt")),
        first("couponKind"), first("isDefault"),
    ]  # fmt: skip


def _number(text: str) -> str:
    try:
        float(text)
    except ValueError:
        return text
    return StoredNumber(text)


def _price(value: str, par: str, rate: str) -> str:
    try:
        return StoredNumber(abs(100 * float(value) * float(rate) / float(par)))
    except (ValueError, ZeroDivisionError):
        return ""
