"""A file of changes to a book, as rows that know their obligors."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.config.schema import Config
from tailloss.core.notes import Note, prefixed
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import LINE, refuse_faults
from tailloss.core.ratings import DEFAULTED
from tailloss.errors import InputError, NoRows
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.aggregation import total
from tailloss.inputs.holdings.assembly import keep_debt, type_notes
from tailloss.inputs.holdings.conversion import to_one_currency, use_market_value
from tailloss.inputs.holdings.credit import credit_notes, set_known_pds
from tailloss.inputs.holdings.dates import count_years, leave_out_matured, maturity_notes
from tailloss.inputs.holdings.obligors import with_obligors
from tailloss.inputs.holdings.positions import as_own, as_positions
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.inputs.holdings.screening import (
    check_something_left,
    in_use,
    left_out_notes,
    reading_notes,
    with_reasons,
)
from tailloss.inputs.holdings.seniority import fill_seniorities, map_lgd
from tailloss.inputs.issuer_files import TRADES, one_spelling, read_rows
from tailloss.inputs.matching.identifiers import cleaned
from tailloss.inputs.tables.rows import OTHER, Rows

_NO_TRADES = Note("no_trades", "The file of trades has no rows, so nothing is traded", "", 0.0)


def read_trades(
    sources: Sequence[Source], book: Portfolio, config: Config
) -> tuple[pd.DataFrame, list[Note]]:
    """Take trades through the steps of the assembly, and return them in the columns of positions.

    `ead` is signed. `obligor` is a place in `book`, or ``len(book)`` and up for new names, which
    must bring a PD or rating. For a name in the book, what the row does not give is missing or
    absent: `own_pd`, `own_rating`, `lgd`, the terms.
    """
    try:
        read = _read(sources, config)
    except NoRows:
        if len(sources) > 1:
            raise
        return book.positions[:0], [_NO_TRADES]
    rows = with_reasons(read)
    notes = dict(read.notes)
    _name_by_identifier(rows, book)
    refuse_faults(in_use(rows), "ead", "lgd", "lgd_sd", "rho")
    _refuse(
        rows,
        rows["issuer"].isna() | rows["ead"].isna(),
        "a trade needs an amount, and a name or the ISIN of a bond in the book.",
    )
    if "sector" in rows and book.sector is not None:
        rows["sector"], respelt = one_spelling(rows["sector"], sorted(set(book.sector)))
        notes |= respelt
    set_known_pds(rows, book.facts.rating_table or rating_pds(config), (), config)
    obligors = _find_obligors(book, in_use(rows), config).reindex(rows.index)
    is_new = obligors >= len(book)
    given_pds = rows["pd"].where(rows["pd_source"] == "given")
    typed = rows.assign(obligor=obligors.mask(is_new), pd=given_pds)
    keep_debt(typed, config)
    rows[["reason", "detail", "is_debt"]] = typed[["reason", "detail", "is_debt"]]
    as_of = datetime.date.fromisoformat(book.facts.as_of) if book.facts.as_of else None
    leave_out_matured(rows, as_of)
    count_years(rows, as_of)
    check_something_left(rows)
    converted = _convert_as(book, rows, config)

    _refuse(rows, rows["rating"] == DEFAULTED, "{issuer} is in default, and cannot be traded here.")
    sold = is_new & (rows["ead"] < 0) & rows["pd"].isna()
    _refuse(rows, sold, "{issuer} is not in the book, so it cannot be sold. Correct the name.")
    _refuse(
        rows,
        is_new & rows["pd"].isna(),
        "{issuer} is not in the book. Correct the name, or give it a rating or a PD.",
    )
    converted += fill_seniorities(rows)
    lgd = map_lgd(rows, config.lgd.grid)
    rows["lgd"] = lgd["lgd"].where(is_new | (lgd["lgd_class"] != "fallback"))
    rows["lgd_fallback"] = is_new & (lgd["lgd_class"] == "fallback")
    used = as_own(in_use(rows.assign(obligor=obligors))).reset_index(drop=True)
    trades = as_positions(used.astype({"obligor": np.int64}))
    trades[["pd", "own_pd", "lgd"]] = used[["pd", "own_pd", "lgd"]]
    said = [*reading_notes(notes, rows), *left_out_notes(rows), *type_notes(rows), *converted]
    # A name in the book has its credit from there.
    said += credit_notes(
        rows.assign(
            pd_source=rows["pd_source"].where(is_new), government=rows["government"] & is_new
        )
    )
    said += maturity_notes(rows) if "maturity_fault" in rows else []
    trades = trades.drop(columns=["amount_basis", "amount_currency"], errors="ignore")
    to_book = total(rows["ead"].abs()) / book.positions["ead"].abs().sum()
    notes_of_book = [
        replace(note, key=f"traded_{note.key}", share=min(note.share * to_book, 1)) for note in said
    ]
    return trades, prefixed("In the trades", notes_of_book)


def _read(sources: Sequence[Source], config: Config) -> Rows:
    """Trades are read as the book is, but those that `rebalance` wrote have a form of their own."""
    if config.reading.portfolio != FileOptions():
        try:
            read = read_rows(sources, TRADES, FileOptions(), config.limits)
            if OTHER + LINE in read.frame:
                return read
        except NoRows:
            raise
        except InputError:
            pass  # the settings may mend it, and else the next reading says why
    return read_rows(sources, TRADES, config.reading.portfolio, config.limits)


def _find_obligors(book: Portfolio, rows: pd.DataFrame, config: Config) -> pd.Series:
    """Return each row's obligor in `book`, found as rows merge. New names count on from there."""
    held = book.positions
    held = pd.concat([held, held.assign(issuer=book.issuer[held["obligor"]])], ignore_index=True)
    both = pd.concat([held, rows], ignore_index=True)
    groups = with_obligors(both, config.matching)["obligor"].to_numpy()
    owners = held["obligor"].groupby(groups[: len(held)]).agg(["first", "nunique"])
    traded = pd.Series(groups[len(held) :], rows.index)
    # A spelling that is in the book settles what the key leaves open.
    spelt = held.groupby("issuer")["obligor"].agg(["first", "nunique"]).query("nunique == 1")
    obligors = rows["issuer"].map(spelt["first"])
    _refuse(
        rows,
        obligors.isna() & (traded.map(owners["nunique"]) > 1),
        "{issuer} fits several issuers of the book. Spell it as the book does.",
    )
    obligors = obligors.fillna(traded.map(owners["first"]))
    obligors[obligors.isna()] = len(book) + pd.factorize(traded[obligors.isna()])[0]
    return obligors.astype(np.int64)


def _name_by_identifier(rows: pd.DataFrame, book: Portfolio) -> None:
    """A sale may give its bond's ISIN or CUSIP alone."""
    held = book.positions
    names = rows.get("issuer", pd.Series(index=rows.index, dtype="str"))
    for field in (field for field in ("isin", "cusip") if field in rows and field in held):
        known = held["issuer"].groupby(cleaned(held[field])).first()
        names = names.fillna(cleaned(rows[field]).map(known).astype("str"))
    rows["issuer"] = names


def _convert_as(book: Portfolio, rows: pd.DataFrame, config: Config) -> list[Note]:
    """Bring the amounts to the book's currency, and refuse those that measure something else."""
    facts = book.facts
    if facts.amount_basis == "market value" and "market_value" in rows:
        use_market_value(rows, rows["market_value"].notna())
    if "market_value" in rows:  # a sale's proceeds may well be written as a positive amount
        rows["market_value"] = np.copysign(rows["market_value"], rows["ead"])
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
    wrong = wrong & rows["reason"].isna()
    if wrong.any():
        first = rows[wrong].iloc[0]
        text = message.replace("{issuer}", str(first["issuer"]))
        raise InputError(f"{first['file']}, row {first['row']}: {text}")
