"""From a PD file and a bond file to a portfolio, in four steps that the workflow stores."""

from dataclasses import dataclass, replace

import pandas as pd

from tailloss import progress
from tailloss.config.data import Matching
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.facts import Facts
from tailloss.core.notes import Note, about
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.account import Assembly, assemble
from tailloss.inputs.holdings.aggregation import total, universe
from tailloss.inputs.holdings.conversion import to_one_currency
from tailloss.inputs.holdings.dates import count_years, keep_one_date, leave_out_unissued
from tailloss.inputs.holdings.instruments import DEBT, SHARES, kinds_by_type
from tailloss.inputs.holdings.joined_ratings import unused_override_notes
from tailloss.inputs.holdings.positions import CREDIT, as_own, as_positions, worst_rows
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.inputs.holdings.screening import (
    NO_KEY,
    NO_PD,
    OTHER_TYPE,
    check_filters_apply,
    check_something_left,
    in_use,
    leave_out,
    reading_notes,
    refuse_shorts,
    screen_amounts,
    screen_by_filters,
    screen_by_type,
    screen_pd_file,
    with_reasons,
)
from tailloss.inputs.holdings.seniority import map_lgd
from tailloss.inputs.issuer_files import BOND_FILE, IDENTIFIERS, PD_FILE, read_rows
from tailloss.inputs.matching.audit import audit_names, find_collisions, to_review
from tailloss.inputs.matching.join import link_issuers
from tailloss.inputs.matching.overrides import read_overrides
from tailloss.inputs.matching.parsing import thesis_keys

METHODS = ("thesis", "improved")

# A million rows are copied in several steps, so each takes only the columns that it needs.
_FOR_MATCHING = ("issuer", "ead", "sector", *IDENTIFIERS)
_FOR_AGGREGATING = ("issuer", "ead", "sector", "amount_currency", "reason", "detail")


@dataclass(frozen=True, eq=False)
class Exports:
    """The rows of both files, each with its reason if it is left out, and how they were read."""

    pd_rows: pd.DataFrame
    bond_rows: pd.DataFrame
    choices: list[str]
    facts: Facts


@dataclass(frozen=True, eq=False)
class Matches:
    """Each row's key under each method, and the audit of the method in use."""

    method: str
    pd_keys: pd.DataFrame
    bond_keys: pd.DataFrame
    audits: dict[str, pd.DataFrame]


def ingest(config: Config) -> Exports:
    """Read and screen both files."""
    options = config.reading
    companies = read_rows(config.inputs.paths("pd_file"), PD_FILE, options.pd_file, config.limits)
    bonds = read_rows(config.inputs.paths("bond_file"), BOND_FILE, options.bond_file, config.limits)
    check_filters_apply(config.filters, companies.frame, bonds.frame)
    table = rating_pds(config)
    pd_rows = screen_pd_file(companies, config.filters, table)

    rows = with_reasons(bonds)
    as_of, date_notes = keep_one_date(rows, config.exposure.as_of)
    if config.instrument_types and "instrument_type" in rows:
        screen_by_type(rows, config.instrument_types, "instrument_type")
    # A bond file lists preferred shares and the like only as kinds of debt.
    kinds = kinds_by_type(rows).fillna(DEBT)
    rows["is_debt"] = rows["reason"].isna() | kinds.isin([DEBT, SHARES])
    fields = ("country", "grade", "currency")
    screen_by_filters(rows, config.filters, fields if "sector" in pd_rows else (*fields, "sector"))
    leave_out_unissued(rows, as_of)
    screen_amounts(rows)
    refuse_shorts(rows, "Correct or remove the row; a bond file has no short positions.")
    check_something_left(rows)
    amount_notes = to_one_currency(rows, config.exposure)
    count_years(rows, as_of)
    notes = (*companies.notes, *reading_notes(bonds.notes, rows), *date_notes, *amount_notes)
    facts = Facts(as_of=as_of.isoformat() if as_of else None, notes=notes, rating_table=table)
    return Exports(pd_rows, rows, [*companies.choices, *bonds.choices], facts)


def match(exports: Exports, matching: Matching, overrides: pd.DataFrame) -> Matches:
    """Key the names of both files by each method, and audit the join."""
    companies = in_use(exports.pd_rows)
    bonds = in_use(exports.bond_rows.filter(("reason", *_FOR_MATCHING)))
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
    choices = list(exports.choices)
    universes = {}
    for method in METHODS:
        companies = exports.pd_rows.assign(key=matches.pd_keys[method])
        bonds = exports.bond_rows.filter(_FOR_AGGREGATING)
        bonds = bonds.assign(key=matches.bond_keys[method], **lgd)
        for frame in (companies, bonds):
            leave_out(frame, frame["key"].isna(), NO_KEY)
        issuers = universe(in_use(companies), in_use(bonds))
        joined = issuers.dropna(subset=["pd", "ead"])["key"]
        leave_out(companies, ~companies["key"].isin(joined), "no bonds of this issuer")
        leave_out(bonds, ~bonds["key"].isin(joined), NO_PD)
        mixed = bonds["amount_currency"][bonds["reason"].isna()].nunique() > 1
        universes[method] = issuers.assign(method=method, mixed_currencies=mixed)
        if method == matches.method:
            files = {"PD file": companies, "Bond file": exports.bond_rows.assign(**bonds)}
    portfolios = {m: universes[m].dropna(subset=["pd", "ead"]) for m in METHODS}
    portfolio = portfolios[matches.method]
    if portfolio.empty:
        raise _empty_join(exports, len(portfolios["improved"]))
    read = exports.bond_rows
    eligible = total(read["ead"][read["reason"].isna()])
    if matches.method == "thesis":
        gain = portfolios["improved"]["ead"].sum() - portfolio["ead"].sum()
        choices.append(
            f"--matching improved would change the join by "
            f"{len(portfolios['improved']) - len(portfolio):+,} issuers and {gain:+,.0f} of "
            f"exposure ({gain / eligible:+.1%})."
        )
    other_types = total(read["ead"][read["reason"] == OTHER_TYPE].clip(lower=0))
    positions = _positions(in_use(files["Bond file"]), in_use(files["PD file"]), portfolio)
    notes = (*exports.facts.notes, *_audit_notes(matches.audits, positions))
    facts = replace(exports.facts, debt_share=eligible / (eligible + other_types), notes=notes)
    assembly = assemble(
        portfolio[["issuer", "sector", "ead", "pd", "lgd", "pd_mean"]].reset_index(drop=True),
        positions,
        files,
        facts,
        choices,
        matches.audits,
    )
    return assembly, pd.concat(universes.values(), ignore_index=True)


@progress.working("Reading and joining the exports")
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
    taken["obligor_name"] = names = pd.Series(issuers["issuer"].array.take(obligor), bonds.index)
    # Where the bond's own name would not lead to its company again, that is its parent.
    suffixes = default_config().matching.suffixes
    is_other = thesis_keys(names, suffixes) != thesis_keys(bonds["issuer"], suffixes)
    taken["parent"] = names.where(is_other)
    return as_positions(as_own(bonds.assign(obligor=obligor, **taken)))


def _audit_notes(audits: dict[str, pd.DataFrame], positions: pd.DataFrame) -> list[Note]:
    notes = unused_override_notes(audits["unused_overrides"])
    if len(collisions := audits["collisions"]):
        listed = first_few((f"[{r.names}: {r.treatment}]" for r in collisions.itertuples()), 3)
        text = f"Key collisions, where different companies may share a key: {listed}"
        remedy = "Try matching.method: improved (--matching improved)."
        note = Note("collisions", text, remedy, share=0.0)
        names = collisions["names"].str.split("; ").explode()
        concerned = positions["issuer"].isin(names) | positions["obligor_name"].isin(names)
        notes += about(positions, concerned, note) or [note]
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
