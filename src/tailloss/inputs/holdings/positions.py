"""The rows in a portfolio as its positions, and the obligors that follow from those."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailloss.core.facts import Facts, PdRule
from tailloss.core.model import basel_correlation
from tailloss.core.notes import share_of
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.core.positions import DEFAULT_MATURITY, FAULTS, OPTIONAL, REQUIRED, other_columns
from tailloss.core.ratings import RANKS
from tailloss.errors import InputError
from tailloss.inputs.holdings.aggregation import class_shares, first_by, weighted_means
from tailloss.inputs.holdings.seniority import seniority_classes
from tailloss.inputs.tables.rows import OTHER

CREDIT = ("pd", "rating", "pd_source")

_OWN_NAMES = (*REQUIRED, *OPTIONAL, *FAULTS)


def as_positions(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the columns of positions that hold something, and then the user's other columns."""
    if "lgd_class" in rows:
        rows = rows.assign(lgd_fallback=rows["lgd_class"] == "fallback")
    filled = rows.count()
    known = [name for name in _OWN_NAMES if filled.get(name)]
    headers = {name: name.removeprefix(OTHER) for name in rows if name.startswith(OTHER)}
    for name, header in headers.items():
        if header in _OWN_NAMES:
            headers[name] = f"{header} (as read)"
    positions = rows[[*known, *headers]].rename(columns=headers).reset_index(drop=True)
    for name in {"amount_basis", "amount_currency"} & set(known):
        positions[name] = positions[name].astype("str").astype("category")
    for flag in {"floating", "government", "lgd_fallback"} & set(known):
        positions[flag] = positions[flag].astype("boolean").fillna(False).astype(bool)
    return positions


def as_own(rows: pd.DataFrame) -> pd.DataFrame:
    """Note the PD, rating and source of each row as its own, before a rule replaces them."""
    return rows.assign(**{f"own_{name}": rows[name] for name in CREDIT if name in rows})


def worst_rows(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """Return the PD, rating and source of each key's worst row. A known PD wins a tie."""
    credit = rows[[key, *(name for name in CREDIT if name in rows)]].drop_duplicates()
    order = credit.reindex(columns=list(CREDIT))
    order = order.assign(known=order["pd_source"] != "assumed", rank=order["rating"].map(RANKS))
    order = order.sort_values(["pd", "known", "rank", "rating", "pd_source"], na_position="first")
    return credit.loc[order.index].drop_duplicates(key, keep="last").set_index(key)


def with_pd_rule(rows: pd.DataFrame, rule: PdRule) -> pd.DataFrame:
    """Set the `pd` and `rating` in force, from `own_pd` and `own_rating`."""
    rows = rows.assign(**{name: rows.get(f"own_{name}") for name in CREDIT})
    if rule == "own" or rows["obligor"].is_unique:
        return rows
    worst = worst_rows(rows, "obligor").reindex(rows["obligor"])
    return rows.assign(**{name: worst[name].array for name in worst})


def by_obligor(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row per obligor, from rows with the PD in force. Short rows carry no weight."""
    optional = [n for n in ("rho", "lgd_sd", "maturity") if n in rows and rows[n].notna().any()]
    carried = [n for n in ("obligor_name", "sector", "pd", "lgd", *optional) if n in rows]
    long = rows[carried].assign(key=rows["obligor"], ead=rows["ead"].clip(lower=0))
    pds = weighted_means(long, ["pd"])["pd"]
    rho = pd.Series(basel_correlation(pds.to_numpy())[rows["obligor"]], rows.index)
    gaps = {"rho": rho, "lgd_sd": 0.0, "maturity": DEFAULT_MATURITY}
    shares = class_shares(seniority_classes(rows))
    filled = long.fillna({name: gaps[name] for name in optional}).assign(**shares)
    issuers = first_by(long, "ead", ["obligor_name", "sector"])
    issuers = issuers.join(weighted_means(filled, ["lgd", *optional, *shares]))
    mean_pds = rows["own_pd"].sort_values().groupby(rows["obligor"]).mean()
    issuers = issuers.assign(pd=pds, pd_mean=mean_pds).rename(columns={"obligor_name": "issuer"})
    return issuers.reset_index(drop=True)


def assumed_share(positions: pd.DataFrame) -> float:
    """Return the part of the exposure whose PD in force is an assumed one."""
    if "pd_source" not in positions:
        return 0.0
    return share_of(positions["ead"], positions["pd_source"] == "assumed")


def rebuilt(book: Portfolio, positions: pd.DataFrame) -> Portfolio:
    """Make a portfolio again from edited positions of `book`, under its PD rule.

    Edit `own_pd`, `own_rating` and `own_pd_source`: those in force follow. An `obligor` of
    ``len(book)`` or more is a new one. Obligors keep their order, and one without positions drops
    out, so positions with an amount of 0 keep every obligor in its place.
    """
    if positions.empty:
        raise InputError("No position is left: a portfolio needs at least one.")
    rows = positions.reset_index(drop=True)
    names = pd.Series(book.issuer, dtype="str").reindex(rows["obligor"]).set_axis(rows.index)
    rows["obligor_name"] = names.fillna(rows.get("obligor_name", names)).fillna(rows["issuer"])
    lacks_own = rows["own_pd"].isna() if "own_pd" in rows else pd.Series(True, rows.index)
    for name in (name for name in CREDIT if name in rows and lacks_own.any()):
        own = rows.get(f"own_{name}", rows[name])
        rows[f"own_{name}"] = own.where(own.notna() | ~lacks_own, rows[name])
    rows["obligor"] = np.unique(rows["obligor"].astype(np.int64), return_inverse=True)[1]
    rows = rows.rename(columns={name: OTHER + name for name in other_columns(rows)})
    rows = with_pd_rule(rows, book.facts.pd_rule)
    if rows["own_pd"].isna().any():
        raise InputError(
            f"{rows.loc[rows['own_pd'].isna(), 'issuer'].iloc[0]} has no PD or rating."
        )
    positions = as_positions(rows)
    if not (positions["ead"] > 0).any():
        raise InputError("No long position is left: a portfolio needs at least one.")
    issuers = by_obligor(rows)
    return from_issuers(issuers, positions, _with_shares_of(positions, book))


def _with_shares_of(positions: pd.DataFrame, book: Portfolio) -> Facts:
    """A portfolio that was read back knows its shares, but not which rows they are of."""
    facts = book.facts
    before = book.positions
    if assumed_share(before) or not facts.assumed_rating_share:
        facts = replace(facts, assumed_rating_share=assumed_share(positions))
    was_known = "lgd_fallback" in before and before["lgd_fallback"].any()
    if "lgd_fallback" in positions and (was_known or not facts.fallback_share):
        facts = replace(facts, fallback_share=share_of(positions["ead"], positions["lgd_fallback"]))
    return facts
