"""Find the table in a file: its header, its data rows, and the rows around them."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, repeat

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.notes import Note
from tailloss.errors import InputError, NoRows, first_few
from tailloss.inputs.formats.cells import (
    SYNTHETIC,
    SYNTHETIC_NOTE,
    TYPE_CODES,
    UNCALCULATED_FAULT,
    Row,
    Sheet,
    Uncalculated,
)
from tailloss.inputs.formats.containers import (
    Source,
    damage_reported,
    open_sheets,
    refuse_rows,
    setting_name,
)
from tailloss.inputs.tables.body import Surroundings, body_rows, with_content
from tailloss.inputs.tables.headers import Header, HeaderReader, Heading, Schema, find_header
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.vendors import Vendor, meaning_of
from tailloss.inputs.tables.vocabulary import MUST_CHOOSE

_HEADER_SEARCH = 60  # rows with content
_BATCH = 500  # rows; so few stay in the processor's cache
_MOST_COLUMNS = 1000
_LONGEST_CELL = 1000  # characters, in a column that is a field
_AMOUNTS = ("ead", "market_value")
_SECOND_OPINIONS = ("title", "face", "weight", "local_value")  # no figure rests on which is taken
# With the same header twice, these are refused, and of the others the first is taken.
_ONCE_ONLY = (
    "issuer", "parent", "rating", "sector", "instrument_type", "seniority", "grade", "country",
    "currency", "market_currency", "fx_rate", "maturity", "lgd_sd", "recovery", "next_call",
)  # fmt: skip


@dataclass(frozen=True)
class RawTable:
    """Stripped text by field, indexed by row number. Series are keyed by their position."""

    name: str
    schema: Schema
    vendor: Vendor
    cells: pd.DataFrame
    others: pd.DataFrame  # the columns that are no field, if the schema keeps them
    types: pd.DataFrame  # the `TYPE_CODES` of both; a text file needs none
    headings: dict[str, Heading]
    places: dict[str, int]  # the column of each field, from 0
    all_headers: list[str]
    sheet: Sheet
    around: Surroundings
    skipped: list[tuple[int, str]]
    choices: list[str]  # how it was read, such as which column has the amounts
    notes: dict[Note, pd.Index]  # each with the rows that it concerns
    used_others: set[str]  # those of the other columns that a reading rests on all the same

    @property
    def kind(self) -> str:
        """The kind of file, as the config names it."""
        return self.schema.kind

    @property
    def separator(self) -> str:
        """The sign between the cells of a text file, and empty for any other."""
        return self.sheet.separator

    @property
    def series(self) -> list[str]:
        """The keys of the columns that are series, and no field."""
        return [field for field in self.cells if field.isdigit()]

    @property
    def is_own(self) -> bool:
        """Whether it is a portfolio that tailloss wrote, with a row per obligor."""
        return self.all_headers[:6] == ["issuer", "sector", "ead", "weight", "pd", "lgd"]

    def described(self) -> list[str]:
        """Return the sentence on how the table was read, if there was anything to choose."""
        return [f"{self.name}: {'; '.join(self.choices)}."] if self.choices else []

    def note(self, key: str, text: str, remedy: str, rows: Iterable[int] | None = None) -> None:
        """Note what was converted or assumed in some `rows`, or in all of them."""
        concerned = self.cells.index if rows is None else pd.Index(rows, dtype="int64")
        note = Note(key, f"{self.name}: {text}", remedy, share=float(len(concerned) > 0))
        self.notes[note] = concerned

    def holds(self, field: str, cell_type: type[str]) -> pd.Series:
        """Tell which cells of a column the file holds as this type."""
        if field not in self.types:
            return pd.Series(False, self.cells.index)
        codes = [code for known, code in TYPE_CODES.items() if issubclass(known, cell_type)]
        held = pd.Series(np.isin(self.types[field], codes), self.types.index)
        return held if len(held) == len(self.cells) else held[self.cells.index]

    def explained(self, field: str, faults: pd.Series) -> pd.Series:
        """Name the cause of those faults of a column that come from formulas without a result."""
        return faults.mask(self.holds(field, Uncalculated)[faults.index], UNCALCULATED_FAULT)

    def fault(self, row: int, field: str, text: str) -> InputError:
        """Make the error for one cell."""
        return InputError(f"{self.name}, row {row}: column {self.headings[field].text}: {text}")


def read_table(
    source: Source, name: str, schema: Schema, options: FileOptions, limits: SizeLimits
) -> RawTable:
    """Read the one table in a file or frame that has the schema's columns."""
    sheets = open_sheets(source, schema.kind, options, limits)
    named = {str(f): text for f, text in options.columns.items() if f in schema.fields}
    sheet, header = _find_table(name, sheets, schema, named)
    columns = {field: places[0] for field, places in header.candidates.items()}
    choices = [*sheet.notes, *([f"sheet {sheet.name}"] if len(sheets) > 1 and sheet.name else [])]
    choices += [f"the layout of {header.vendor.name}"] if header.vendor.name else []
    choices += [
        f"{field} from the column {header.headings[places[0]].text}"
        for field, places in header.candidates.items()
        if len(places) > 1 and field not in (*_AMOUNTS, *_SECOND_OPINIONS)
    ]
    if schema.label:
        series = (i for i, heading in enumerate(header.headings) if heading.text)
        columns |= {str(i): i for i in series if i not in columns.values()}
    unused = _other_columns(header, columns) if schema.keeps_others else {}
    around = Surroundings()
    with damage_reported(name):
        rows = body_rows(name, sheet, header, HeaderReader(schema, named), around)
        cells, types = _collect(name, rows, columns | unused, limits, is_text=bool(sheet.separator))
    if cells.empty and not schema.may_be_empty:
        raise NoRows(f"{name} has a header but no rows. Export it again.")
    for field in (field for field in _AMOUNTS if field in columns):
        # An amount that is merged over several rows stands for them all, so it counts once.
        copies = [row for row, place in sheet.appearance.merged_copies if place == columns[field]]
        if len(merged := cells.index.intersection(copies)):
            cells.loc[merged, field] = ""
            types.loc[merged, field] = 0
    for field in header.vendor.codes.keys() & columns:
        meanings = {c: meaning_of(c, header.vendor.codes[field]) for c in cells[field].unique()}
        cells[field] = cells[field].map(meanings).astype("str")
    table = RawTable(
        name=name,
        schema=schema,
        vendor=header.vendor,
        cells=cells[list(columns)],
        others=cells[list(unused)],
        types=types,
        headings={field: header.headings[place] for field, place in (columns | unused).items()},
        places=columns,
        all_headers=[heading.text for heading in header.headings],
        sheet=sheet,
        around=around,
        skipped=around.skipped,
        choices=choices,
        notes={},
        used_others=set(),
    )
    for field in columns:
        if (is_long := cells[field].str.len() > _LONGEST_CELL).any():
            text = (
                f"the cell has over {_LONGEST_CELL:,} characters, which is the limit. Shorten it."
            )
            raise table.fault(is_long.idxmax(), field, text)
    titles = (cell for _, title in around.titles for cell in title)
    if sheet.facts.get("origin") == "stand-in" or any(t.startswith(SYNTHETIC) for t in titles):
        table.note("synthetic", SYNTHETIC_NOTE, "Its figures say nothing of any real portfolio.")
    return table


def _find_table(
    name: str, sheets: list[Sheet], schema: Schema, named: dict[str, str | None]
) -> tuple[Sheet, Header]:
    with damage_reported(name):
        heads = [list(islice(with_content(sheet.rows()), _HEADER_SEARCH)) for sheet in sheets]
    if any(sum(map(bool, cells)) > _MOST_COLUMNS for head in heads for _, cells in head):
        raise InputError(
            f"{name} has over {_MOST_COLUMNS:,} columns, which is the limit. Remove those that "
            "are not needed."
        )
    # A frame or Parquet file has its header on top, in row 0.
    headers = [find_header(h[:1] if h and not h[0][0] else h, schema, named) for h in heads]
    seen = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
    if not seen:
        raise InputError(f"{name} is empty. Export it again.")

    def merit(pair: tuple[Sheet, Header]) -> tuple[int, ...]:
        return *pair[1].completeness(schema), len(pair[1].candidates), len(pair[1].headings)

    sheet, header = max(seen, key=merit)
    _check_columns(name, header, schema, named)
    best = header.completeness(schema)
    whole = [other.name for other, its in seen if other.name and its.completeness(schema) == best]
    if len(whole) > 1:
        raise InputError(
            f"{name}: the sheets {first_few(whole)} each hold such a table. Choose one with "
            f"{setting_name(schema.kind, 'sheet')}."
        )
    return sheet, header


def _other_columns(header: Header, fields: dict[str, int]) -> dict[str, int]:
    others: dict[str, int] = {}
    taken = set(fields.values())
    for place, heading in enumerate(header.headings):
        if heading.text and place not in taken:
            name = OTHER + heading.text
            others[f"{name} ({place + 1})" if name in others else name] = place
    return others


def _check_columns(name: str, header: Header, schema: Schema, named: dict[str, str | None]) -> None:
    listed = first_few((h.text[:40] for h in header.headings if h.text), 15)
    setting = setting_name(schema.kind, "columns")
    for field, text in named.items():
        if text and field not in header.candidates:
            raise InputError(f"{name} has no column {text}, as {setting} asks. It has: {listed}.")
    for group in header.lacks(schema):
        known = [text for field in group[:2] for text in schema.spellings_of(field)[0][:4]]
        raise InputError(
            f"{name} has no column for {' or '.join(group[:2])}, such as {first_few(known, 8)}. "
            f"It has: {listed}. Name the column with {setting}."
        )
    for field, count in (header.rivals or {}).items():
        texts = [header.headings[column].text for column in header.candidates[field][:count]]
        is_required = any(field in group for group in schema.required)
        twice = count > 1 and texts[0] == texts[1]
        if count > 1 and (field in MUST_CHOOSE or (twice and (is_required or field in _ONCE_ONLY))):
            remedy = "Rename one" if twice else f"Choose one with {setting}"
            raise InputError(
                f"{name}: the columns {first_few(texts)} could each be {field}. {remedy}."
            )


def _collect(
    name: str, rows: Iterator[Row], columns: dict[str, int], limits: SizeLimits, *, is_text: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the columns' texts, and the codes of their types."""
    numbers = array("q")
    texts: dict[str, list[pa.Array]] = {field: [] for field in columns}
    codes: dict[str, bytearray] = {field: bytearray() for field in columns if not is_text}
    # Not a list of pairs, which would double the garbage collector's work.
    while batch := dict(islice(rows, _BATCH)):
        numbers.extend(batch)
        refuse_rows(name, len(numbers), limits)
        by_column = list(zip(*batch.values(), strict=False))
        for field, place in columns.items():
            texts[field].append(pa.array(by_column[place], pa.large_string()))
            if not is_text:
                codes[field].extend(map(TYPE_CODES.get, map(type, by_column[place]), repeat(0)))
    index = pd.Index(np.array(numbers, np.int64))
    types = {field: np.array(values, "int8") for field, values in codes.items()}
    cells = {field: _stripped(texts.pop(field)) for field in columns}
    return pd.DataFrame(cells, index), pd.DataFrame(types, index)


def _stripped(chunks: list[pa.Array]) -> pd.api.extensions.ExtensionArray:
    whole = pa.chunked_array(chunks, pa.large_string()).combine_chunks()
    return pd.array(pc.utf8_trim_whitespace(whole), "str")
