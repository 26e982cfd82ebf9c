"""Find the table in a file: its header, its data rows, and the rows around them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.core.positions import TERMS
from tailloss.errors import InputError, first_few
from tailloss.reading.cells import SYNTHETIC, SYNTHETIC_NOTE, Row, Sheet, shown
from tailloss.reading.containers import (
    Source,
    damage_reported,
    open_sheets,
    refuse_rows,
    setting_name,
)
from tailloss.reading.headers import (
    MUST_CHOOSE,
    Header,
    Heading,
    Schema,
    find_header,
    looks_numeric,
    spellings,
)
from tailloss.reading.rows import OTHER
from tailloss.reading.text_files import BROKEN

_HEADER_SEARCH = 60  # rows with content
_BATCH = 50_000
_FOOTER = re.compile(
    r"©|\(c\)|\bcopyright\b|rights reserved|^\W*(sources?|notes?|disclaimer|lähde|quelle)\b"
    r"|^(data )?(generated|exported|downloaded|provided|created|printed|as of)\b|^page \d"
    r"|^confidential\b|^end of\b|^\(?\d+ (rows|records)|^[#*]+ ",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d+([-/.])\d\d?\1\d+")
_HAS_VALUE = re.compile(r"^\W*([A-Z]{3} ?)?\d")

Skipped = list[tuple[int, str]]


@dataclass(frozen=True)
class RawTable:
    """Stripped text by field, indexed by row number. Series are keyed by their position."""

    name: str
    kind: str
    cells: pd.DataFrame
    headings: dict[str, Heading]
    all_headers: list[str]
    separator: str
    skipped: Skipped
    notes: list[str]
    others: pd.DataFrame  # the columns that are no field, if the schema keeps them
    is_frame: bool

    def described(self) -> list[str]:
        """The notes as one sentence for the user, if there are any."""
        return [f"{self.name}: {'; '.join(self.notes)}."] if self.notes else []

    def fault(self, row: int, field: str, text: str) -> InputError:
        return InputError(f"{self.name}, row {row}: column {self.headings[field].text}: {text}")


def read_table(
    path: Source, name: str, schema: Schema, options: FileOptions, limits: Limits
) -> RawTable:
    sheets = open_sheets(path, schema.kind, options, limits)
    named = {str(f): text for f, text in options.columns.items() if f in schema.fields}
    with damage_reported(name):
        heads = [list(islice(_with_content(sheet.rows()), _HEADER_SEARCH)) for sheet in sheets]
    headers = [find_header(head, schema, named) for head in heads]
    seen = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
    if not seen:
        raise InputError(f"{name} is empty. Export it again.")
    sheet, header = max(seen, key=lambda pair: (-len(pair[1].lacks(schema)), *_size(pair[1])))
    _check_columns(name, header, schema, named)
    whole = [other.name for other, found in seen if other.name and not found.lacks(schema)]
    if len(whole) > 1:
        raise InputError(
            f"{name}: the sheets {first_few(whole)} each hold such a table. Choose one with "
            f"{setting_name(schema.kind, 'sheet')}."
        )

    titles = (cells for number, cells in heads[sheets.index(sheet)] if number < header.rows[0][0])
    synthetic = any(cell.startswith(SYNTHETIC) for cells in titles for cell in cells)
    columns = {field: found[0] for field, found in header.candidates.items()}
    notes = [*sheet.notes, *([f"sheet {sheet.name}"] if len(sheets) > 1 and sheet.name else [])]
    notes += [
        f"{field} from the column {header.headings[found[0]].text}"
        for field, found in header.candidates.items()
        if len(found) > 1
    ]
    notes += [SYNTHETIC_NOTE] * synthetic
    if schema.label:
        others = (i for i, heading in enumerate(header.headings) if heading.text)
        columns |= {str(i): i for i in others if i not in columns.values()}
    unused = _other_columns(header, columns) if schema.keeps_others else {}
    with damage_reported(name):
        cells, skipped = _collect(name, sheet, header, columns | unused, limits)
    if cells.empty and not schema.may_be_empty:
        raise InputError(f"{name} has a header but no rows. Export it again.")
    headings = {field: header.headings[column] for field, column in columns.items()}
    texts = [heading.text for heading in header.headings]
    return RawTable(
        name, schema.kind, cells[list(columns)], headings, texts, sheet.separator, skipped, notes,
        cells[list(unused)], sheet.is_frame,
    )  # fmt: skip


def _other_columns(header: Header, fields: dict[str, int]) -> dict[str, int]:
    others: dict[str, int] = {}
    for place, heading in enumerate(header.headings):
        if heading.text and place not in fields.values():
            name = OTHER + heading.text
            others[f"{name} ({place + 1})" if name in others else name] = place
    return others


def _size(header: Header) -> tuple[int, int]:
    return len(header.candidates), len(header.headings)


def _with_content(rows: Iterator[Row]) -> Iterator[Row]:
    return (row for row in rows if "".join(row[1]).strip(" \t\xa0\x1a\ufeff"))


def _check_columns(name: str, header: Header, schema: Schema, named: dict[str, str | None]) -> None:
    found = first_few((h.text[:40] for h in header.headings if h.text), 15)
    setting = setting_name(schema.kind, "columns")
    for field, text in named.items():
        if text and field not in header.candidates:
            raise InputError(f"{name} has no column {text}, as {setting} asks. It has: {found}.")
    for group in header.lacks(schema):
        known = first_few((text for field in group for text in spellings(schema, field)[:4]), 8)
        raise InputError(
            f"{name} has no column for {' or '.join(group)}, such as {known}. It has: {found}. "
            f"Name the column with {setting}."
        )
    for field, columns in header.candidates.items():
        texts = [header.headings[column].text for column in columns]
        twice = len(texts) > 1 and texts[0] == texts[1] and field not in (*TERMS, "floating")
        if twice or (len(texts) > 1 and field in MUST_CHOOSE):
            remedy = "Rename one" if texts[0] == texts[1] else f"Choose one with {setting}"
            raise InputError(
                f"{name}: the columns {first_few(texts)} could each be {field}. {remedy}."
            )


def _collect(
    name: str, sheet: Sheet, header: Header, columns: dict[str, int], limits: Limits
) -> tuple[pd.DataFrame, Skipped]:
    skipped: Skipped = []
    frames = []
    batch: dict[int, list[str]] = {}
    positions = list(columns.values())

    def flush() -> None:
        frame = pd.DataFrame(list(batch.values()), list(batch), list(columns), dtype="str")
        frames.append(frame.apply(lambda column: column.str.strip()))
        batch.clear()

    for count, (number, cells) in enumerate(_data_rows(name, sheet, header, skipped), 1):
        refuse_rows(name, count, limits)
        batch[number] = [cells[position] for position in positions]
        if len(batch) == _BATCH:
            flush()
    if batch or not frames:
        flush()
    return pd.concat(frames), skipped


def _data_rows(name: str, sheet: Sheet, header: Header, skipped: Skipped) -> Iterator[Row]:
    """Yield the data rows at full width, and note the others in `skipped`."""
    width, first, last = len(header.headings), header.rows[0][0], header.rows[-1][0]
    repeats = [_words(cells) for _, cells in header.rows]
    openers = {cells[0] for _, cells in header.rows}
    openers |= {f"\ufeff{opener}" for opener in openers}
    short: list[Row] = []
    keeps_empty_ends, previous, rows, after_gap = False, last, 0, False
    for number, cells in _with_content(sheet.rows()):
        if number <= last:
            if number < first and not cells[0].lower().startswith("sep="):
                skipped.append((number, "title"))
                repeats.append(_words(cells))  # exports that are pasted together repeat it
                openers |= {cells[0], f"\ufeff{cells[0]}"}
            continue
        after_gap, previous = number > previous + 1 and rows > 0, number
        if cells[0] in openers and _words(cells) in repeats:
            skipped.append((number, "repeated header"))
            continue
        if cells[0] == BROKEN:
            raise InputError(
                f"{name}, row {number}: a quotation mark is not paired ({cells[1]}). The file is "
                "damaged or cut off: export it again."
            )
        if (len(cells) != width or not cells[-1] or after_gap) and _is_remark(
            cells, width, after_gap or bool(skipped and skipped[-1] == (number - 1, "footer"))
        ):
            skipped.append((number, "footer"))
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                f"{name}, row {number} has {len(cells)} cells, and the header has {width}. Put "
                f"quotes around a value that holds {sheet.separator!r}, or export the file again."
            )
        if len(cells) < width:
            short.append((number, cells))
            cells = cells + [""] * (width - len(cells))
        else:
            keeps_empty_ends |= not cells[width - 1] and bool(header.headings[-1].text)
        rows += 1
        yield number, cells

    # Some programs leave out empty cells at the end of a row. If this one does not, a cell is lost.
    named = max(i for i, heading in enumerate(header.headings) if heading.text) + 1
    short = [row for row in short if len(row[1]) < named]
    for number, cells in short:
        cut_off = number == previous and sheet.ends_abruptly and len(short) == 1
        if cut_off or (keeps_empty_ends and len(cells) > 1):
            raise InputError(
                f"{name}, row {number} has {len(cells)} of {named} cells. The file is "
                f"{'cut off' if cut_off else 'damaged'}: export it again, or complete the row."
            )


def _words(cells: list[str]) -> list[str]:
    return [cell.strip("\ufeff ") for cell in cells if cell]


def _is_remark(cells: list[str], width: int, set_apart: bool) -> bool:
    """Whether a row is a line of prose, such as a legal notice, and not an issuer."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) > 3 and len(cells) == width:
        return False
    text = " ".join(map(shown, filled))
    others = (cell for cell in filled[1:] if not _DATE.match(cell))
    has_value = any(looks_numeric(cell) or _HAS_VALUE.match(cell) for cell in others)
    if _FOOTER.search(text):
        return not has_value or len(cells) != width
    prose = len(text.split()) > (2 if set_apart else 7) and not has_value
    return prose and (len(filled) == 1 or len(cells) != width)
