"""A file of changes to a book, as rows that know their obligors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailloss.config.schema import Config
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import refuse_faults
from tailloss.core.ratings import DEFAULTED
from tailloss.errors import InputError
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.conversion import to_one_currency, use_market_value
from tailloss.inputs.holdings.credit import mark_public, spare_governments
from tailloss.inputs.holdings.dates import count_years
from tailloss.inputs.holdings.obligors import with_obligors
from tailloss.inputs.holdings.positions import as_own, as_positions
from tailloss.inputs.holdings.ratings import credit_of, rating_pds
from tailloss.inputs.holdings.seniority import map_lgd
from tailloss.inputs.issuer_files import TRADES, read_rows
from tailloss.inputs.matching.identifiers import cleaned


def read_trades(
    sources: Sequence[Source], book: Portfolio, config: Config
) -> tuple[pd.DataFrame, list[str]]:
    """Return the trades in the columns of positions, and the notes for the user.

    `ead` is signed. `obligor` is a place in `book`, or ``len(book)`` and up for new names, which
    must bring a PD or rating. For a name in the book, what the row does not give is missing or
    absent: `own_pd`, `own_rating`, `lgd`, the terms.
    """
    read = read_rows(sources, TRADES, config.reading.portfolio, config.limits)
    rows = read.frame
    _name_by_identifier(rows, book)
    refuse_faults(rows, "ead", "lgd", "lgd_sd", "rho")
    _refuse(
        rows,
        rows["issuer"].isna() | rows["ead"].isna(),
        "a trade needs an amount, and a name or the ISIN of a bond in the book.",
    )
    notes = [*read.notes, *_convert_as(book, rows, config)]
    credit = credit_of(rows, rating_pds(config))
    rows[list(credit)] = credit
    _refuse(rows, rows["rating"] == DEFAULTED, "{issuer} is in default, and cannot be traded here.")
    mark_public(rows)
    spare_governments(rows)
    rows = as_own(rows)
    rows["obligor"] = find_obligors(book, rows, config)
    is_new = rows["obligor"] >= len(book)
    sold = is_new & (rows["ead"] < 0) & rows["pd"].isna()
    _refuse(rows, sold, "{issuer} is not in the book, so it cannot be sold. Correct the name.")
    _refuse(
        rows,
        is_new & rows["pd"].isna(),
        "{issuer} is not in the book. Correct the name, or give it a rating or a PD.",
    )
    lgd = map_lgd(rows, config.lgd.grid)
    rows["lgd"] = lgd["lgd"].where(is_new | (lgd["lgd_class"] != "fallback"))
    rows["lgd_fallback"] = is_new & (lgd["lgd_class"] == "fallback")
    count_years(rows, pd.Timestamp(book.facts.as_of).date() if book.facts.as_of else None)
    trades = as_positions(rows)
    trades[["pd", "own_pd", "lgd"]] = rows[["pd", "own_pd", "lgd"]]
    return trades, notes


def find_obligors(book: Portfolio, rows: pd.DataFrame, config: Config) -> pd.Series:
    """Return each row's obligor in `book`, found as rows merge. New names count on from there."""
    held = book.positions
    held = pd.concat([held, held.assign(issuer=book.issuer[held["obligor"]])], ignore_index=True)
    both = pd.concat([held, rows], ignore_index=True)
    groups = with_obligors(both, config.matching)["obligor"].to_numpy()
    owners = held["obligor"].groupby(groups[: len(held)]).agg(["first", "nunique"])
    traded = pd.Series(groups[len(held) :], rows.index)
    # A spelling that is in the book settles what the key leaves open.
    spelt = held.groupby("issuer")["obligor"].agg(["first", "nunique"]).query("nunique == 1")
    found = rows["issuer"].map(spelt["first"])
    _refuse(
        rows,
        found.isna() & (traded.map(owners["nunique"]) > 1),
        "{issuer} fits several issuers of the book. Spell it as the book does.",
    )
    found = found.fillna(traded.map(owners["first"]))
    found[found.isna()] = len(book) + pd.factorize(traded[found.isna()])[0]
    return found.astype(np.int64)


def _name_by_identifier(rows: pd.DataFrame, book: Portfolio) -> None:
    """A sale may give its bond's ISIN or CUSIP alone."""
    held = book.positions
    names = rows.get("issuer", pd.Series(index=rows.index, dtype="str"))
    for field in (field for field in ("isin", "cusip") if field in rows and field in held):
        known = held["issuer"].groupby(cleaned(held[field])).first()
        names = names.fillna(cleaned(rows[field]).map(known).astype("str"))
    rows["issuer"] = names


def _convert_as(book: Portfolio, rows: pd.DataFrame, config: Config) -> list[str]:
    """Bring the amounts to the book's currency, and refuse those that measure something else."""
    facts = book.facts
    rows["reason"] = pd.Series(index=rows.index, dtype="str")
    rows["is_debt"] = True
    if facts.amount_basis == "market value" and "market_value" in rows:
        use_market_value(rows, rows["market_value"].notna())
    notes = to_one_currency(rows, config.exposure)
    foreign = rows["amount_currency"].notna() & (rows["amount_currency"] != facts.currency)
    if facts.currency or rows["amount_currency"].nunique() > 1:
        _refuse(
            rows,
            foreign,
            f"the amount is not in the book's currency, {facts.currency or 'which is not known'}. "
            "Convert it, or set exposure.currency and exposure.rates.",
        )
    if facts.amount_basis != "exposure":
        is_value = rows["amount_basis"] == "market value"
        differs = (is_value != (facts.amount_basis == "market value")) & (
            rows["amount_basis"] != "exposure"
        )
        _refuse(rows, differs, f"the book is in {facts.amount_basis}, so a trade must be too.")
    return notes


def _refuse(rows: pd.DataFrame, wrong: pd.Series, message: str) -> None:
    if wrong.any():
        first = rows[wrong].iloc[0]
        text = message.format(issuer=first["issuer"])
        raise InputError(f"{first['file']}, row {first['row']}: {text}")
