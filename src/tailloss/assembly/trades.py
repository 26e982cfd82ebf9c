"""A file of changes to a book, as rows that know their obligors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailloss.assembly.maturities import count_years
from tailloss.assembly.merging import with_obligors
from tailloss.assembly.positions import as_own, as_positions
from tailloss.assembly.ratings import credit_of, rating_pds
from tailloss.assembly.seniority import map_lgd
from tailloss.config.schema import Config
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import refuse_faults
from tailloss.errors import InputError
from tailloss.reading.containers import Source
from tailloss.reading.exports import TRADES, read_rows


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
    refuse_faults(rows, "ead", "lgd", "lgd_sd", "rho")
    _refuse(rows, rows["issuer"].isna() | rows["ead"].isna(), "a trade needs a name and an amount.")
    credit = credit_of(rows, rating_pds(config))
    rows[list(credit)] = credit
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
    return trades, list(read.notes)


def find_obligors(book: Portfolio, rows: pd.DataFrame, config: Config) -> pd.Series:
    """Return each row's obligor in `book`, found as rows merge. New names count on from there."""
    held = book.positions
    held = pd.concat([held, held.assign(issuer=book.issuer[held["obligor"]])], ignore_index=True)
    both = pd.concat([held, rows], ignore_index=True)
    matching = config.matching.model_copy(update={"method": "improved"})
    groups = with_obligors(both, matching)["obligor"].to_numpy()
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


def _refuse(rows: pd.DataFrame, wrong: pd.Series, message: str) -> None:
    if wrong.any():
        first = rows[wrong].iloc[0]
        text = message.format(issuer=first["issuer"])
        raise InputError(f"{first['file']}, row {first['row']}: {text}")
