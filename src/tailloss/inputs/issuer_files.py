"""The kinds of file that list issuers, each read through the one reader."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.notes import Note
from tailloss.core.positions import LINE, TERMS
from tailloss.errors import first_few
from tailloss.inputs.formats.containers import Source, check_distinct
from tailloss.inputs.tables.fields import SHARES, typed_fields
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.rows import OTHER, FileFacts, Rows
from tailloss.inputs.tables.snapshots import add_dates
from tailloss.inputs.tables.table import RawTable, read_table
from tailloss.inputs.tables.titles import stated_name
from tailloss.inputs.tables.totals import bare_totals, skipping, without_totals
from tailloss.inputs.tables.vocabulary import BOND_SPELLINGS, CREDIT_FIELDS, SPELLINGS
from tailloss.text import plain_name

IDENTIFIERS = ("lei", "cik", "isin", "cusip", "identifier", "ric", "ticker")
_INSTRUMENT = (
    "instrument_type", "security_type", "issuer_type", "seniority", "grade", "country", "sector",
    "currency", "market_currency", "market_value", "fx_rate", "scale", "date", "maturity",
    "local_value", "face", "weight", "factor", "issue_date", "floating", "next_call", "call_or_put",
    *TERMS, *IDENTIFIERS,
)  # fmt: skip

PD_FILE = Schema("pd_file", (("issuer",), CREDIT_FIELDS), ("sector", "country", *IDENTIFIERS))
BOND_FILE = Schema(
    "bond_file", (("issuer",), ("ead",)), _INSTRUMENT, BOND_SPELLINGS, keeps_others=True
)
HOLDINGS = Schema(
    "portfolio",
    (("issuer",), ("ead",)),
    (
        *_INSTRUMENT, "title", "parent", "lgd", "recovery", "lgd_sd", "rho", "side", "defaulted",
        "protection_sold", *SHARES, "amount_basis",
    ),
    BOND_SPELLINGS | {name: name for name in (*SHARES, "amount_basis")},
    keeps_others=True,
    usual=CREDIT_FIELDS,
)  # fmt: skip
TRADES = replace(HOLDINGS, required=(("issuer", "isin", "cusip"), ("ead",)), is_of_trades=True)
RATINGS = Schema(
    "ratings",
    (("issuer", "lei", "isin", "cusip", "cik"), CREDIT_FIELDS),
    ("sector", "agency", "date", "identifier", "ric", "ticker"),
    {"date": f"Rating Date, {BOND_SPELLINGS['date']}"},
)
RATING_TABLE = Schema("rating_table", (("rating",), ("pd",)))
FIVE_YEAR_PDS = Schema(
    "five_year_pds",
    (("pd",),),
    ("issuer",),
    {"pd": f"Five-Year PD, 5Y PD, PD 5Y, 5-Year PD, {SPELLINGS['pd'].partition(';')[0]}"},
)


def read_rows(
    sources: Sequence[Source], schema: Schema, options: FileOptions, limits: SizeLimits
) -> Rows:
    """Read files or frames of one kind, and stack them."""
    frames: list[pd.DataFrame] = []
    skipped = []
    choices = []
    notes: dict[Note, pd.Index] = {}
    files = []
    for found in read_tables(sources, schema, options, limits):
        frame = typed_fields(found, options)
        totals = bare_totals(found, frame)
        table = skipping(found, totals) if totals else found
        frame = frame.drop(index=totals) if totals else frame
        if "date" in schema.fields:
            add_dates(table, frame, options)
        _add_shares(table, frame)
        _note_unused(table, frame)
        for note, rows in table.notes.items():
            notes[note] = pd.Index(sum(map(len, frames)) + frame.index.isin(rows).nonzero()[0])
        frames.append(frame.rename_axis("row").reset_index().assign(file=table.name))
        skipped += [(table.name, row, reason) for row, reason in sorted(table.skipped)]
        choices += table.described()
        title, stored = stated_name(table), table.sheet.facts
        files.append(FileFacts(table.name, title, table.is_own, stored, table.all_headers))
    stacked = pd.concat(frames, ignore_index=True)
    if "sector" in stacked:
        stacked["sector"], respelt = one_spelling(stacked["sector"])
        notes |= respelt
    not_data = pd.DataFrame(skipped, columns=["file", "row", "reason"])
    return Rows(stacked, not_data, tuple(choices), notes, tuple(files))


def read_tables(
    sources: Sequence[Source], schema: Schema, options: FileOptions, limits: SizeLimits
) -> Iterator[RawTable]:
    """Find the table in each file or frame, and take out its totals."""
    check_distinct(sources)
    names: Counter[str] = Counter()
    for source in sources:
        name = source.name if isinstance(source, Path) else "The frame"
        names[name] += 1
        name = f"{name} ({names[name]})" if names[name] > 1 else name
        table = read_table(source, name, schema, options, limits)
        yield table if schema.may_be_empty else without_totals(table)


def _add_shares(table: RawTable, frame: pd.DataFrame) -> None:
    """Give the rows of a portfolio that tailloss wrote the shares that stood behind it."""
    stated = table.sheet.facts
    for name in SHARES:
        if name in stated and name not in frame:
            frame[name] = stated[name]
        elif name in frame and not table.is_own:
            frame[OTHER + name] = frame.pop(name)
        elif name in frame:
            lowest = 1e-12 if name in SHARES[:2] else 0
            valid = frame[name].between(lowest, 1) | (table.cells[name] == "")
            if not valid.all():
                raise table.fault(valid.idxmin(), name, "a share must be from 0 to 1. Correct it.")


def _note_unused(table: RawTable, frame: pd.DataFrame) -> None:
    others = (name for name in frame if name.startswith(OTHER) and name not in table.used_others)
    unused = [name.removeprefix(OTHER) for name in others]
    expected = (LINE, "weight") if table.is_own else (LINE,)
    if unused := [name for name in unused if name not in expected]:
        text = f"columns that no figure uses: {first_few(unused, 20)}"
        remedy = "They can still pick or group rows. To use one, give --column FIELD=HEADER."
        table.note("unused_columns", text, remedy, [])
    hidden = frame.index.intersection(list(table.sheet.appearance.hidden_rows))
    if len(hidden):
        text = f"hidden rows are counted, in row {first_few(hidden)}"
        table.note("hidden_rows", text, "To leave them out, delete them.", hidden)


def one_spelling(
    sectors: pd.Series, known: Sequence[str] = ()
) -> tuple[pd.Series, dict[Note, pd.Index]]:
    """ENERGY and Energy must not become two factors. A `known` or else the commonest wins."""
    chosen: dict[str, str] = {}
    counts = sectors.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    standard = {
        text: chosen.setdefault(plain_name(text) or text, text) for text in [*known, *counts.index]
    }
    changed = [text for text in counts.index if text not in (standard[text], *known)]
    if not changed:
        return sectors, {}
    listed = first_few(f"{text} as {standard[text]}" for text in changed)
    text = f"Sectors that differ only in case or punctuation are read as one: {listed}"
    note = Note("sector_spelling", text, "To keep them apart, give them other words.")
    respelt = sectors.isin(changed)
    return sectors.mask(respelt, sectors.map(standard)), {note: sectors.index[respelt]}
