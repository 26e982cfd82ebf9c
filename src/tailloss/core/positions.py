"""The bonds behind a portfolio's obligors, as a frame with a row each.

Rates are fractions. A column that is not required is absent where no file gave it, and a cell is
missing where its row did not. The user's other columns follow, under their own headers.

A term that could not be read is missing too, and `<term>_fault` says why: see `refuse_faults`.
"""

from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.notes import share_of
from tailloss.errors import InputError, first_few

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_MATURITY = 2.5  # years, as in the foundation approach of Basel II
PERPETUAL = 1000.0  # the maturity of a bond that has none, in years

REQUIRED = {
    "obligor": "The place of its obligor in the portfolio's arrays",
    "issuer": "The name in its own row",
    "ead": "The amount in the portfolio's currency; negative for a short bond",
    "pd": "The one-year PD in force: its obligor's, unless members keep their own",
    "lgd": "The mean loss given default",
}
OPTIONAL = {
    "obligor_name": "The name of its obligor",
    "own_pd": "The one-year PD of its own row",
    "pd_source": 'Where `pd` comes from: "given", "rating", "assumed" or "government"',
    "own_pd_source": "Where `own_pd` comes from",
    "amount_basis": "What `ead` measures, such as par or market value",
    "amount_currency": "The currency that `ead` is in",
    "lgd_fallback": "Whether `lgd` is the fallback one",
    "rating": "The rating in force, in S&P's spelling: the one that goes with `pd`",
    "own_rating": "The rating of its own row",
    "government": "Whether a government issued it",
    "sector": "The sector in its own row",
    "maturity": "Years to maturity",
    "maturity_date": "The date of maturity",
    "next_call": "Years until it can be called; 0 if it can be called now",
    "call_date": "The date from which it can be called",
    "call_price": "What it is called at, on face",
    "coupon": "The yearly coupon, on face",
    "floating": "Whether the coupon floats",
    "price": "The price, on face",
    "yield": "The yield to maturity",
    "spread": "The spread over the base rate",
    "spread_overrides_price": "Whether `spread` has moved since the price was quoted",
    "duration": "The duration, in years",
    **dict.fromkeys(("lgd_sd", "rho"), "As for the obligor"),
    **dict.fromkeys(
        ("parent", "seniority", "instrument_type", "grade", "country", "currency"), "As read"
    ),
    **dict.fromkeys(("isin", "cusip", "lei", "cik", "ric", "ticker"), "An identifier"),
    "file": "The file that it was read from",
    "row": "Its row there",
}
TERMS = ("coupon", "price", "yield", "spread", "duration", "call_price")
# Terms in years, each with the column of the date that it may be counted to.
DATE_COLUMNS = {"maturity": "maturity_date", "next_call": "call_date"}
LINE = "line_in_book"  # a column of trades: the place among the positions, from 1
FAULT_SUFFIX = "_fault"
FAULTS = tuple(term + FAULT_SUFFIX for term in (*DATE_COLUMNS, *TERMS))


def refuse_faults(rows: "pd.DataFrame", *fields: str) -> None:
    """Refuse the rows in which one of `fields` could not be read.

    A cell that a run never uses should not stop it. So an unreadable or ambiguous cell is left
    missing, and the reason is kept in the column `<field>_fault`, which exists only if there is a
    fault. Call this on the rows that need a field, just before it is used.
    """
    for field in fields:
        column = field + FAULT_SUFFIX
        if column not in rows or not (faulty := rows[column].notna()).any():
            continue
        faults = rows.loc[faulty, ["file", "row", column]]
        file, row, fault = faults.iloc[0]
        others = faults.loc[faults["file"] == file, "row"].iloc[1:]
        also = f" Other such rows: {first_few(others)}." if len(others) else ""
        raise InputError(f"{file}, row {row}: {fault}{also}")


def other_columns(positions: "pd.DataFrame") -> list[str]:
    """Name the user's own columns."""
    return [name for name in positions if name not in {*REQUIRED, *OPTIONAL, *FAULTS}]


def sum_by_obligor(positions: "pd.DataFrame", values: Floats, obligors: int) -> Floats:
    """Add up a value of each position for each of the `obligors`."""
    return np.bincount(positions["obligor"], values, obligors).astype(float)


def positions_of(positions: "pd.DataFrame", chosen: Integers, obligors: int) -> "pd.DataFrame":
    """Return the positions of the `chosen` obligors, numbered anew. One may be chosen twice."""
    owners = positions["obligor"].to_numpy()
    by_owner = np.argsort(owners, kind="stable")
    counts = np.bincount(owners, minlength=obligors)
    starts = np.cumsum(counts) - counts
    new_owners = np.repeat(np.arange(len(chosen)), counts[chosen])
    new_starts = np.cumsum(counts[chosen]) - counts[chosen]
    rank_in_obligor = np.arange(len(new_owners)) - new_starts[new_owners]
    rows = by_owner[starts[chosen][new_owners] + rank_in_obligor]
    return positions.iloc[rows].assign(obligor=new_owners).reset_index(drop=True)


def numbers_in(positions: "pd.DataFrame", column: str) -> Floats:
    """Return a column of numbers, with NaN where it or a cell is missing."""
    if column not in positions:
        return np.full(len(positions), np.nan)
    return positions[column].to_numpy(dtype=float, na_value=np.nan)


def named(positions: "pd.DataFrame", chosen: Flags) -> str:
    """Name the `chosen` positions for an error: their issuers, share, and first row in a file."""
    rows = positions[chosen]
    share = share_of(positions["ead"], chosen)
    text = f"{first_few(rows['issuer'].unique())} ({share:.1%} of the exposure"
    if {"file", "row"} <= set(rows):
        text += f"; first at {rows['file'].iloc[0]}, row {rows['row'].iloc[0]}"
    return text + ")"
