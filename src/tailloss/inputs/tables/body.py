"""Tell a table's body from the titles, footers and further headers around it.

A row with a name and a number is data until something shows otherwise.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import Row, Sheet
from tailloss.inputs.formats.text_files import BadQuotes
from tailloss.inputs.tables.headers import Header, HeaderReader, looks_numeric
from tailloss.inputs.tables.vocabulary import LEGAL_FORM

_FOOTER = re.compile(
    r"©|\(c\)|\bcopyright\b|rights reserved|^\W*(sources?|notes?|disclaimer|lähde|quelle)\b"
    r"|^(data )?(generated|exported|downloaded|provided|created|printed)\b|\bas of\b|^page \d"
    r"|^confidential\b|^end of\b|^\(?\d+ (rows|records)|^[#*]+ "
    r"|^\W*((all )?(amounts|values|figures) (are )?in |in (\w{3} )?(thousand|million)s\b)",
    re.IGNORECASE,
)
_NO_NAME = re.compile(r":|©|\bas of\b|^page\b|^(generated|exported|downloaded)\b", re.IGNORECASE)
_DATE = re.compile(r"\d+([-/.])\d\d?\1\d+")
_HAS_VALUE = re.compile(r"^\W*([A-Z]{3} ?)?\d")
_MONEY = re.compile(r"\W*([A-Z]{1,3}\W*)?\d[\d\s.,'’]*\W*([A-Z]{3})?")
_LONGEST_RATING = 8
_BLANKS = " \t\xa0\x1a\ufeff"


@dataclass
class Surroundings:
    """The rows that are not data."""

    skipped: list[tuple[int, str]] = field(default_factory=list)  # each with what it is
    titles: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)  # among and under the data
    last_header: int = 0  # the row at which the header stands for the last time


def with_content(rows: Iterator[Row]) -> Iterator[Row]:
    """Leave out the empty rows."""
    return (
        (number, cells)
        for number, cells in rows
        if cells and (cells[0].strip(_BLANKS) or "".join(cells).strip(_BLANKS))
    )


def body_rows(
    name: str, sheet: Sheet, header: Header, reader: HeaderReader, around: Surroundings
) -> Iterator[Row]:
    """Yield the data rows at full width, and note the others in `around`."""
    width = len(header.headings)
    first = header.rows[0][0]
    last = header.rows[-1][0]
    headers = [_words(cells) for _, cells in header.rows]
    titles: list[list[str]] = []
    alerts = _header_words(header, reader)
    short: list[Row] = []
    keeps_empty_ends = False
    previous = last
    last_data = None
    for number, cells in with_content(sheet.rows()):
        if number <= last:
            if number < first and not cells[0].lower().startswith("sep="):
                if number == first - 1 and _is_a_holding(cells, header):
                    raise InputError(
                        f"{name}, row {number} reads as data, but stands above the header, as "
                        "after a sort. Move the header to the top. If the row is a title, put an "
                        "empty row under it."
                    )
                around.skipped.append((number, "title"))
                around.titles.append((number, cells))
                titles.append(_words(cells))  # exports that are pasted together repeat it
                opener = next(cell for cell in cells if cell)
                alerts |= {opener, f"\ufeff{opener}"}
            continue
        after_gap = number > previous + 1 and last_data is not None
        previous = number
        if not alerts.isdisjoint(cells):
            if _words(cells) in headers or _words(cells) in titles:
                around.skipped.append((number, "repeated header"))
                around.last_header = number
                continue
            _refuse_header(name, reader.read((number, cells)), reader)
        if isinstance(cells[0], BadQuotes):
            raise InputError(
                f"{name}, row {number}: a quotation mark is not paired, or is out of place "
                f"({cells[1]}). Correct it. If the file is damaged or cut off, export it again."
            )
        if len(cells) != width or not cells[-1] or after_gap:
            set_apart = after_gap or around.skipped[-1:] == [(number - 1, "footer")]
            if not _holds_data(cells, header) and _is_remark(cells, width, set_apart):
                around.skipped.append((number, "footer"))
                around.remarks.append((number, cells))
                if not set_apart and _breaks_off(cells):
                    short.append((number, cells))
                continue
            if "".join(cells[width:]).strip():
                raise InputError(
                    f"{name}, row {number} has {len(cells)} cells, and the header has {width}. Put "
                    f"quotes around a value that holds {sheet.separator!r}, or export it again."
                )
            if len(cells) < width:
                short.append((number, cells))
                cells = cells + [""] * (width - len(cells))
            else:
                keeps_empty_ends |= not cells[width - 1] and bool(header.headings[-1].text)
        last_data = number
        yield number, cells
    cut_at = previous if sheet.ends_abruptly else None
    remarks = {number for number, _ in around.remarks} - {cut_at}
    short = [row for row in short if row[0] not in remarks]
    _refuse_short(name, header, short, cut_at, keeps_empty_ends)


def _refuse_short(
    name: str, header: Header, short: list[Row], cut_at: int | None, keeps_empty_ends: bool
) -> None:
    """Some programs leave out empty cells at the end of a row. If this does not, one is lost."""
    named = max(i for i, heading in enumerate(header.headings) if heading.text) + 1
    short = [row for row in short if len(row[1]) < named]
    for number, cells in short:
        cut_off = number == cut_at and len(short) == 1
        if cut_off or (keeps_empty_ends and len(cells) > 1):
            raise InputError(
                f"{name}, row {number} has {len(cells)} of {named} cells. The file is "
                f"{'cut off' if cut_off else 'damaged'}: export it again, or complete the row."
            )


def _header_words(header: Header, reader: HeaderReader) -> set[str]:
    """Return cells that give a header away. Looking for these is quick enough for every row."""
    texts = {cell for _, cells in header.rows for cell in cells if not looks_numeric(cell)}
    for name in (name for group in reader.schema.required for name in group):
        texts |= {text for group in reader.schema.spellings_of(name) for text in group}
    texts |= {text.replace(" ", "_") for text in texts}
    texts |= {change(text) for text in texts for change in (str.lower, str.upper, str.title)}
    return {mark + text for text in texts - {""} for mark in ("", "\ufeff")}


def _refuse_header(name: str, other: Header, reader: HeaderReader) -> None:
    (number, cells), *_ = other.rows
    columns = {places[0] for places in other.candidates.values()}
    is_header = len(columns) > 2 or (len(columns) == 2 and not other.lacks(reader.schema))
    if is_header and not any(map(looks_numeric, cells)):
        raise InputError(
            f"{name}, row {number} is the header of a second table, and differs from the first "
            f"({', '.join(filter(None, cells))[:80]}). Save each table as a file of its own; "
            "several files stack."
        )


def _words(cells: list[str]) -> list[str]:
    return [cell.strip("\ufeff ").casefold() for cell in cells if cell.strip()]


def _holds_data(cells: list[str], header: Header) -> bool:
    def cell(name: str) -> str:
        place = header.candidates.get(name, [len(cells)])[0]
        return cells[place].strip() if place < len(cells) else ""

    if not cell("issuer") or _NO_NAME.search(cell("issuer")):
        return False
    if "ead" in header.candidates or "pd" in header.candidates:
        number = cell("ead") or cell("pd")
        return bool(looks_numeric(number) or _MONEY.fullmatch(number)) and not _DATE.fullmatch(
            number
        )
    return 0 < len(cell("rating")) <= _LONGEST_RATING


def _is_a_holding(cells: list[str], header: Header) -> bool:
    """A title may have a label and a number too, but does not fill most of the columns."""
    filled = sum(bool(cell.strip()) for cell in cells)
    headed = sum(bool(heading.text) for heading in header.headings)
    is_full = filled > max(headed / 2, 2) or bool(LEGAL_FORM.search(" ".join(cells).casefold()))
    return is_full and _holds_data(cells, header)


def _is_remark(cells: list[str], width: int, set_apart: bool) -> bool:
    """Whether a row is a line of prose, such as a legal notice, and not an issuer."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) > 3 and len(cells) == width:
        return False
    text = " ".join(filled)
    others = (cell for cell in filled[1:] if not _DATE.match(cell))
    has_value = any(looks_numeric(cell) or _HAS_VALUE.match(cell) for cell in others)
    if _FOOTER.search(text):
        return not has_value or len(cells) != width or "as of" in filled[0].lower()
    prose = len(text.split()) > (2 if set_apart else 7) and not has_value
    return prose and (len(filled) == 1 or len(cells) != width)


def _breaks_off(cells: list[str]) -> bool:
    """Whether what reads as prose may be the start of a row: several cells, and no sentence."""
    return len(cells) > 1 and not cells[-1].endswith(".") and not _FOOTER.search(" ".join(cells))
