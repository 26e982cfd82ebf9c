"""The kinds of file that list issuers, each read through the one reader."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.core.positions import TERMS
from tailloss.errors import InputError, first_few
from tailloss.reading.containers import Source
from tailloss.reading.fields import typed_fields
from tailloss.reading.headers import SPELLINGS, Schema
from tailloss.reading.rows import Rows
from tailloss.reading.table import RawTable, read_table
from tailloss.reading.totals import without_totals
from tailloss.text import upper_words

IDENTIFIERS = ("lei", "cik", "isin", "cusip", "ric", "ticker")
_INSTRUMENT = (
    "instrument_type", "seniority", "grade", "country", "currency", "maturity", "sector",
    "floating", *TERMS, *IDENTIFIERS,
)  # fmt: skip

PD_FILE = Schema("pd_file", (("issuer",), ("pd", "rating")), ("sector", "country", *IDENTIFIERS))
BOND_FILE = Schema("bond_file", (("issuer",), ("ead",)), _INSTRUMENT, keeps_others=True)
HOLDINGS = Schema(
    "portfolio",
    (("issuer",), ("ead",), ("pd", "rating")),
    (*_INSTRUMENT, "parent", "lgd", "lgd_sd", "rho"),
    keeps_others=True,
)
TRADES = replace(
    HOLDINGS, required=HOLDINGS.required[:2], optional=("pd", "rating", *HOLDINGS.optional)
)
RATING_TABLE = Schema("rating_table", (("rating",), ("pd",)))
FIVE_YEAR_PDS = Schema(
    "five_year_pds",
    (("pd",),),
    ("issuer",),
    {"pd": f"Five-Year PD, 5Y PD, PD 5Y, 5-Year PD, {SPELLINGS['pd']}"},
)


def read_rows(
    paths: Sequence[Source], schema: Schema, options: FileOptions, limits: Limits
) -> Rows:
    """Read files of one kind and stack them."""
    frames, skipped, notes = [], [], []
    for table in read_tables(paths, schema, options, limits):
        frame = typed_fields(table, options).rename_axis("row").reset_index()
        frames.append(frame.assign(file=table.name))
        skipped += [(table.name, row, reason) for row, reason in sorted(table.skipped)]
        notes += table.described()
    stacked = pd.concat(frames, ignore_index=True)
    if "sector" in stacked:
        stacked["sector"] = _one_spelling(stacked["sector"], notes)
    return Rows(stacked, pd.DataFrame(skipped, columns=["file", "row", "reason"]), tuple(notes))


def _one_spelling(sectors: pd.Series, notes: list[str]) -> pd.Series:
    """ENERGY and Energy must not become two factors. The commonest spelling stands for all."""
    chosen: dict[str, str] = {}
    spellings = (
        sectors.value_counts().sort_index().sort_values(ascending=False, kind="stable").index
    )
    standard = {
        text: chosen.setdefault(" ".join(upper_words(text)) or text, text) for text in spellings
    }
    if changed := [f"{text} as {name}" for text, name in standard.items() if text != name]:
        notes.append(
            "Sectors that differ only in case or punctuation are read as one: "
            f"{first_few(changed)}."
        )
    return sectors.map(standard).astype("str")


def read_tables(
    paths: Sequence[Source], schema: Schema, options: FileOptions, limits: Limits
) -> Iterator[RawTable]:
    """Find the table in each file or frame, and take out its totals."""
    files: set[Path] = set()
    names: Counter[str] = Counter()
    for source in paths:
        name = "The frame"
        if isinstance(source, Path):
            if source.resolve() in files:
                raise InputError(f"{source} is named twice, so its rows would count twice.")
            files.add(source.resolve())
            name = source.name
        names[name] += 1
        name = f"{name} ({names[name]})" if names[name] > 1 else name
        table = read_table(source, name, schema, options, limits)
        yield table if schema.may_be_empty else without_totals(table)
