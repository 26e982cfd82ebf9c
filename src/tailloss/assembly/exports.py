"""From a PD file and a bond file to a portfolio, in four steps that the workflow stores."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.assembly.account import Assembly, assemble, total
from tailloss.assembly.aggregation import universe
from tailloss.assembly.maturities import count_years
from tailloss.assembly.positions import CREDIT, as_own, as_positions, worst_rows
from tailloss.assembly.ratings import read_rating_table
from tailloss.assembly.screening import (
    OTHER_TYPE,
    check_filters_apply,
    common_currency,
    in_use,
    leave_out,
    screen_instruments,
    screen_pd_file,
)
from tailloss.assembly.seniority import map_lgd
from tailloss.config.data import Matching
from tailloss.config.schema import Config
from tailloss.core.facts import Facts
from tailloss.errors import InputError, first_few
from tailloss.matching.audit import audit_names, find_collisions, to_review
from tailloss.matching.join import link_issuers
from tailloss.reading.exports import BOND_FILE, PD_FILE, read_rows
from tailloss.reading.overrides import read_overrides

METHODS = ("thesis", "improved")


@dataclass(frozen=True, eq=False)
class Exports:
    pd_rows: pd.DataFrame
    bond_rows: pd.DataFrame
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Matches:
    """Each row's key under each method, and the audit of the method in use."""

    method: str
    pd_keys: pd.DataFrame
    bond_keys: pd.DataFrame
    audits: dict[str, pd.DataFrame]


def ingest(config: Config) -> Exports:
    options, limits = config.reading, config.limits
    companies = read_rows(config.inputs.paths("pd_file"), PD_FILE, options.pd_file, limits)
    bonds = read_rows(config.inputs.paths("bond_file"), BOND_FILE, options.bond_file, limits)
    check_filters_apply(config.filters, companies.frame, bonds.frame)
    ratings = read_rating_table(config.inputs.paths("rating_table"), options.rating_table, limits)
    pd_rows = screen_pd_file(companies, config, ratings)
    bond_rows = screen_instruments(bonds, config, own_sectors="sector" not in companies.frame)
    count_years(bond_rows, config.exposure.as_of)
    return Exports(pd_rows, bond_rows, [*companies.notes, *bonds.notes])


def match(exports: Exports, matching: Matching, overrides: pd.DataFrame) -> Matches:
    companies, bonds = in_use(exports.pd_rows), in_use(exports.bond_rows)
    links = {
        method: link_issuers(
            companies, bonds, matching.model_copy(update={"method": method}), overrides
        )
        for method in METHODS
    }
    used = links[matching.method]
    audit = audit_names(companies, bonds, used, links["improved"])
    collisions = [
        find_collisions(companies, used.pd_keys, "PD"),
        find_collisions(bonds, used.bond_keys, "bond"),
    ]
    return Matches(
        matching.method,
        pd.DataFrame({m: links[m].pd_keys for m in METHODS}).reindex(exports.pd_rows.index),
        pd.DataFrame({m: links[m].bond_keys for m in METHODS}).reindex(exports.bond_rows.index),
        {
            "match_audit": audit,
            "match_review": to_review(audit),
            "collisions": pd.concat(collisions, ignore_index=True),
            "unused_overrides": used.unused_overrides,
        },
    )


def aggregate(
    exports: Exports, matches: Matches, lgd: pd.DataFrame
) -> tuple[Assembly, pd.DataFrame]:
    """Return the portfolio, and every issuer of either file under each method."""
    rows, universes, notes = {}, {}, list(exports.notes)
    for method in METHODS:
        companies = exports.pd_rows.assign(key=matches.pd_keys[method])
        bonds = exports.bond_rows.assign(key=matches.bond_keys[method], **lgd)
        for frame in (companies, bonds):
            leave_out(frame, frame["key"].isna(), "name has no key")
        issuers = universe(in_use(companies), in_use(bonds))
        joined = issuers.dropna(subset=["pd", "ead"])["key"]
        leave_out(companies, ~companies["key"].isin(joined), "no bonds of this issuer")
        leave_out(bonds, ~bonds["key"].isin(joined), "no PD for this issuer")
        rows[method] = {"PD file": companies, "Bond file": bonds}
        universes[method] = issuers.assign(
            method=method, mixed_currencies=in_use(bonds)["amount_currency"].nunique() > 1
        )
    portfolios = {m: universes[m].dropna(subset=["pd", "ead"]) for m in METHODS}
    portfolio, bonds = portfolios[matches.method], rows[matches.method]["Bond file"]
    if portfolio.empty:
        raise _empty_join(exports, len(portfolios["improved"]))
    eligible = total(in_use(exports.bond_rows)["ead"])
    if matches.method == "thesis":
        gain = portfolios["improved"]["ead"].sum() - portfolio["ead"].sum()
        notes.append(
            f"--matching improved would change the join by "
            f"{len(portfolios['improved']) - len(portfolio):+,} issuers and {gain:+,.0f} of "
            f"exposure ({gain / eligible:+.1%})."
        )
    notes += _audit_notes(matches.audits)
    assembly = assemble(
        portfolio[["issuer", "sector", "ead", "pd", "lgd", "pd_mean"]].reset_index(drop=True),
        _positions(in_use(bonds), in_use(rows[matches.method]["PD file"]), portfolio),
        rows[matches.method],
        common_currency(in_use(bonds)),
        eligible,
        notes,
        matches.audits,
        Facts(),
    )
    other_debt = total(np.maximum(bonds.loc[bonds["reason"] == OTHER_TYPE, "ead"], 0))
    facts = replace(assembly.facts, debt_share=eligible / (eligible + other_debt))
    return replace(assembly, facts=facts), pd.concat(universes.values(), ignore_index=True)


def build(config: Config) -> Assembly:
    """All four steps at once."""
    exports = ingest(config)
    overrides = read_overrides(config.inputs.paths("overrides"), config.limits)
    matches = match(exports, config.matching, overrides)
    return aggregate(exports, matches, map_lgd(exports.bond_rows, config.lgd.grid))[0]


def _positions(bonds: pd.DataFrame, companies: pd.DataFrame, issuers: pd.DataFrame) -> pd.DataFrame:
    """Give each bond the PD, rating and sector of its company."""
    obligor = pd.Index(issuers["key"]).get_indexer(bonds["key"])
    worst = worst_rows(companies, "key").reindex(issuers["key"])
    taken = {name: worst[name].array.take(obligor) for name in CREDIT if name in worst}
    taken["sector"] = issuers["sector"].array.take(obligor)
    taken["obligor_name"] = issuers["issuer"].array.take(obligor)
    return as_positions(as_own(bonds.assign(obligor=obligor, **taken)))


def _audit_notes(audits: dict[str, pd.DataFrame]) -> list[str]:
    notes = [
        f"{row.file}, row {row.row}: the override of {row.bond_issuer} and {row.pd_issuer} "
        f"matches nothing: {row.reason}."
        for row in audits["unused_overrides"].itertuples()
    ]
    if len(collisions := audits["collisions"]):
        listed = first_few((f"[{r.names}: {r.treatment}]" for r in collisions.itertuples()), 3)
        notes.append(f"Key collisions, where different companies may share a key: {listed}.")
    return notes


def _empty_join(exports: Exports, improved: int) -> InputError:
    sides = [
        f"{rows['file'].iloc[0]} (such as {first_few(rows['issuer'].unique()[:2])})"
        for rows in (in_use(exports.pd_rows), in_use(exports.bond_rows))
    ]
    remedy = (
        f"--matching improved would join {improved:,}" if improved else "Check the name columns"
    )
    return InputError(
        f"The join is empty: no issuer matches between {' and '.join(sides)}. {remedy}."
    )
