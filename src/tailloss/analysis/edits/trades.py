"""A book after trades: each trade finds the bonds that it sells or adds to."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailloss.analysis.compare.alignment import BOND_IDENTIFIERS, bond_codes
from tailloss.arrays import Floats, Integers
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio, with_notes
from tailloss.core.positions import LINE, other_columns
from tailloss.errors import InputError
from tailloss.inputs.holdings.positions import rebuilt

Trade = Mapping[Hashable, Any]  # the cells that a row of the trades fills


_BOND_TERMS = ("maturity_date", "maturity", "coupon", "lgd")
_OF_THE_ISSUER = (
    "obligor_name", "parent", "pd", "own_pd", "pd_source", "own_pd_source", "rating", "own_rating",
    "government", "sector", "country", "rho", "lei", "cik",
)  # fmt: skip
_ISSUERS_LGD = Note(
    "issuers_lgd",
    "New bonds with no LGD or seniority take their issuer's LGD",
    "Give their LGD or seniority.",
)
_OWN_CREDIT = Note(
    "purchase_rerated",
    "Purchases whose PD or rating is not the book's count as given",
    "To take the book's, leave theirs out.",
)
_ROUNDING = 1e-9  # a sale within this share of a holding is a sale of all of it


def after_trades(book: Portfolio, trades: pd.DataFrame) -> Portfolio:
    """Return the book after the trades of `read_trades`, with notes on what they assume.

    Purchases come first, so the order of the rows does not matter.
    """
    trades = trades.assign(**{name: _as_held(book, trades, name) for name in BOND_IDENTIFIERS})
    positions, notes = _after_purchases(book, trades[trades["ead"] > 0])
    sales = trades[trades["ead"] < 0]
    positions = _after_sales(positions, sales)
    if not (positions["ead"] > 0).any():
        raise InputError("The trades sell the whole book, so nothing is left to measure.")
    return with_notes(rebuilt(book, positions), notes)


def _as_held(book: Portfolio, trades: pd.DataFrame, name: str) -> pd.Series:
    """Spell each identifier as the book does. A placeholder is none."""
    held = book.positions
    codes = bond_codes(trades, name)
    if name not in held:
        return codes
    return codes.map(held[name].groupby(bond_codes(held, name)).first()).astype("str").fillna(codes)


def _after_purchases(book: Portfolio, purchases: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    held = book.positions
    amounts = held["ead"].to_numpy().copy()
    rows_of = held.groupby("obligor").indices
    bought: list[dict[Hashable, Any]] = []
    without_lgd: list[Trade] = []
    rerated: list[Trade] = []
    for trade in _each(purchases[purchases["obligor"] < len(book)]):
        trade.pop("government", None)  # the book knows better than a bare name
        if "lgd" not in trade:
            trade.pop("lgd_fallback", None)
        issuers_rows = rows_of[trade["obligor"]]
        rows = _bonds_meant(held, issuers_rows, trade)
        if "own_pd" in trade and not (held["pd"].iloc[issuers_rows] == trade["own_pd"]).any():
            rerated.append(trade)
        if len(rows):
            parts = trade["ead"] * _shares(amounts[rows])
            if (amounts[rows] < 0).all():  # it buys a short bond back first
                covered = np.minimum(parts, -amounts[rows])
                amounts[rows] += covered
                parts -= covered
            for bond, part in zip(_each(held.iloc[rows]), parts, strict=True):
                bought.append({**bond, **trade, "ead": part})
            continue
        largest = held.iloc[issuers_rows].nlargest(1, "ead")
        (issuer,) = _each(largest.filter([*_OF_THE_ISSUER, *other_columns(held)]))
        bought.append({**issuer, "lgd": book.lgd[trade["obligor"]], **trade})
        if "lgd" not in trade:
            without_lgd.append(trade)
    new_names = purchases[purchases["obligor"] >= len(book)]
    added = pd.DataFrame([bond for bond in bought if bond["ead"] > 0])
    parts_of_book = [part for part in (held.assign(ead=amounts), added, new_names) if len(part)]
    notes = [*_about(book, without_lgd, _ISSUERS_LGD), *_about(book, rerated, _OWN_CREDIT)]
    return pd.concat(parts_of_book, ignore_index=True), notes


def _after_sales(positions: pd.DataFrame, sales: pd.DataFrame) -> pd.DataFrame:
    held = positions["ead"].to_numpy()
    left = held.copy()
    rows_of = positions.groupby("obligor").indices
    meant = [
        (trade, _bonds_sold(positions, rows_of.get(trade["obligor"], np.arange(0)), trade))
        for trade in _each(sales)
    ]
    # The narrowest first, or a sale across an issuer's bonds would eat into a bond sold by name.
    for trade, rows in sorted(meant, key=lambda pair: len(pair[1])):
        rows = rows[held[rows] > 0]
        rest = left[rows].sum() + trade["ead"]
        if rest < -_ROUNDING * held[rows].sum():
            raise InputError(_oversale(trade, left[rows].sum()))
        left[rows] = rest * _shares(left[rows]) if rest > _ROUNDING * held[rows].sum() else 0
    return positions.assign(ead=left)[(left != 0) | (held == 0)]


def _oversale(trade: Trade, left: float) -> str:
    bond = [str(trade[name]) for name in BOND_IDENTIFIERS if name in trade]
    what = f"{trade['issuer']} ({bond[0]})" if bond else trade["issuer"]
    if not bond and any(name in trade for name in _BOND_TERMS):
        what += " on these terms"
    return (
        f"{trade['file']}, row {trade['row']}: it sells {-trade['ead']:,.2f} of {what}, which is "
        f"more than the {left:,.2f} held. Correct the amount, or the bond."
    )


def _bonds_sold(positions: pd.DataFrame, rows: Integers, trade: Trade) -> Integers:
    """Of rows that are alike in all that a trade says, it may name one by its place."""
    rows = _bonds_meant(positions, rows, trade)
    named = rows[rows + 1 == pd.to_numeric(trade.get(LINE, 0), errors="coerce")]
    return named if len(named) else rows


def _bonds_meant(positions: pd.DataFrame, rows: Integers, trade: Trade) -> Integers:
    """Narrow an obligor's rows down by an identifier, or else by whatever terms both sides give."""

    def comparable(name: str) -> bool:
        return name in trade and name in positions and positions[name].iloc[rows].notna().any()

    def equal(name: str) -> Integers:
        values = positions[name].iloc[rows]
        if values.dtype.kind == "f":
            return rows[np.isclose(values, trade[name], rtol=1e-6)]
        return rows[(values == trade[name]).to_numpy()]

    for name in filter(comparable, BOND_IDENTIFIERS):
        return equal(name)
    is_group = "parent" in positions and positions["parent"].iloc[rows].notna().any()
    if is_group and len(members_rows := equal("issuer")):
        rows = members_rows
    for name in filter(comparable, _BOND_TERMS):
        rows = equal(name)
    # A PD or a rating picks the bonds that have it. One that none has is a new opinion on all.
    if comparable("own_pd") and len(rated_so := equal("own_pd")):
        rows = rated_so
    return rows


def _each(frame: pd.DataFrame) -> list[dict[Hashable, Any]]:
    rows = frame.to_dict("records")
    return [{name: cell for name, cell in row.items() if pd.notna(cell)} for row in rows]


def _shares(amounts: Floats) -> Floats:
    sizes = np.abs(amounts) if amounts.any() else np.ones(len(amounts))
    return sizes / sizes.sum()


def _about(book: Portfolio, purchases: list[Trade], note: Note) -> list[Note]:
    bought = pd.DataFrame(purchases, columns=["issuer", "ead"])
    rows = pd.concat([bought, book.positions[["issuer", "ead"]]], ignore_index=True)
    return about(rows, rows.index < len(bought), note)
