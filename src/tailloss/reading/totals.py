"""Tell a total row from an issuer. A company may be called Total, or Total Energy."""

import math
import re
from dataclasses import replace

import pandas as pd

from tailloss.reading.cells import is_missing
from tailloss.reading.numbers import NumberColumn
from tailloss.reading.table import RawTable

_WORDS = "totals?|sum|summe|gesamt|gesamtsumme|insgesamt|yhteensä|summa|average|mean"
_SUM = rf"(?:grand |sub[ -]?|weighted )?(?:{_WORDS})"
_PLAIN = rf"(?i)(?:portfolio |fund )?{_SUM}(?: portfolio| exposure| holdings| bonds)?( ?\(.*\))?:?"
_WORDY = rf"{_SUM}(?:[ :(].*)?|.* {_SUM}:?"
_DESCRIPTIONS = ("sector", "instrument_type", "seniority", "rating", "isin", "cusip", "ticker")


def without_totals(table: RawTable) -> RawTable:
    cells = table.cells
    label = cells["issuer"] if "issuer" in cells else cells.iloc[:, 0]
    for field in cells:
        label = label.mask(label == "", cells[field])
    found = cells[label.str.fullmatch(f"(?:{_WORDY})", case=False)]
    if found.empty:
        return table
    amounts = pd.Series(math.nan, cells.index)
    if "ead" in cells:
        column = NumberColumn(cells["ead"])
        amounts = column.read(next(iter(column.evidence()), "point"), "").values
    filled = found.apply(lambda texts: ~is_missing(texts) & (texts != label[found.index]))
    last_data = cells.index.difference(found.index).max()
    totals: list[int] = []
    for row in found.index:
        above = amounts.loc[: row - 1].drop(totals).dropna()
        section = above.loc[max(totals, default=0) :]
        adds_up = any(
            len(part) > 1 and math.isclose(part.sum(), amounts[row], rel_tol=1e-6)
            for part in (above, section)
        )
        described = filled.loc[row].reindex(_DESCRIPTIONS, fill_value=False)
        priced = filled.loc[row].get("pd")
        if re.fullmatch(_PLAIN, label[row]):
            stands_out = (
                ("pd" in found and not priced) or row > last_data or label[row].lower() != "total"
            )
            is_total = adds_up or (stands_out and not described.any())
        else:
            is_total = adds_up and not priced and not described.drop("sector").any()
        if is_total:
            totals.append(row)
    skipped = [*table.skipped, *((row, "total") for row in totals)]
    return replace(table, cells=cells.drop(index=totals), skipped=skipped)
