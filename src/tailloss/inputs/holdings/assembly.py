"""The one assembly: rows of holdings, of a frame or of a stored portfolio become a `Portfolio`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss import progress
from tailloss.config.schema import Config
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import from_issuers
from tailloss.core.positions import refuse_faults
from tailloss.core.ratings import DEFAULTED
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.account import Assembly, assemble
from tailloss.inputs.holdings.aggregation import total
from tailloss.inputs.holdings.conversion import fill_from_market_value, to_one_currency
from tailloss.inputs.holdings.credit import (
    check_has_credit,
    credit_notes,
    set_known_pds,
    settle_distressed,
    settle_unrated,
)
from tailloss.inputs.holdings.dates import (
    count_years,
    keep_one_date,
    leave_out_matured,
    leave_out_unissued,
    maturity_notes,
    settle_centuries,
)
from tailloss.inputs.holdings.instruments import DEBT, TYPE_COLUMNS, kinds_by_type, kinds_of
from tailloss.inputs.holdings.likely_groups import (
    likely_groups,
    with_decided_parents,
    with_family_parents,
)
from tailloss.inputs.holdings.obligors import (
    list_merges,
    merge_notes,
    with_given_obligors,
    with_obligors,
)
from tailloss.inputs.holdings.positions import as_own, as_positions, by_obligor, with_pd_rule
from tailloss.inputs.holdings.ratings import read_rating_table
from tailloss.inputs.holdings.screening import (
    IN_DEFAULT,
    ZERO,
    check_filters_apply,
    check_something_left,
    in_use,
    leave_out,
    leave_out_amended,
    reading_notes,
    refuse_shorts,
    screen_amounts,
    screen_by_filters,
    screen_by_type,
    with_reasons,
)
from tailloss.inputs.holdings.seniority import fill_seniorities, map_lgd
from tailloss.inputs.holdings.sources import read_holdings
from tailloss.inputs.matching.overrides import read_overrides
from tailloss.inputs.tables.currencies import currency_code

# The thesis's screen, which is the default. It is meant for a bond file, and not for holdings.
_THESIS_TYPES = {"bond", "note", "fixed income"}
_SHORTS = "Correct or remove the row, or net short holdings with exposure.shorts (--shorts net)."
_SHORTS_NETTED = Note(
    "shorts",
    "Short bonds are netted in the loss, and the total exposure counts long ones only",
    "To see the long bonds alone, remove the others.",
)
_RHO_BY_BASEL = Note(
    "no_rho", "Rows without a rho take that of the Basel curve", "Fill the column."
)


@progress.working("Reading the holdings")
def load_holdings(
    config: Config,
    sources: Sequence[Source] | None = None,
    *,
    ratings: Sequence[Source] = (),
    rating_table: Sequence[Source] = (),
    own_date_wins: bool = False,
    strict: bool = False,
) -> Assembly:
    """Read, screen and merge holdings. Sources that are not given are those of `config.inputs`.

    With `own_date_wins`, a file's date outranks that of the config. With `strict`, no row is left
    out: one without an amount or in default stays, and any other is refused.
    """
    files = config.inputs.paths
    ratings = ratings or files("ratings")
    rating_table = rating_table or files("rating_table")
    exposure = config.exposure
    read, earlier = read_holdings(sources or files("portfolio"), config)
    check_has_credit(read, config, ratings)
    check_filters_apply(config.filters, read.frame)
    table = read_rating_table(rating_table, config.reading.rating_table, config.limits)
    if earlier.rating_table and not rating_table:
        table = dict(earlier.rating_table)

    rows = with_reasons(read)
    leave_out_amended(rows, read.files)
    as_of, notes = keep_one_date(rows, exposure.as_of, own_date_wins)
    leave_out_unissued(rows, as_of)
    keep_debt(rows, config)
    screen_by_filters(rows, config.filters, ("country", "grade", "currency", "sector"))
    fill_from_market_value(rows)
    screen_amounts(rows)
    if strict:
        rows["reason"] = rows["reason"].mask(rows["reason"] == ZERO)
    check_something_left(rows)

    choices, join_notes = set_known_pds(rows, table, ratings, config)
    if strict:
        rows["pd"] = rows["pd"].mask(rows["rating"] == DEFAULTED, 1.0)
    else:
        leave_out(rows, rows["rating"] == DEFAULTED, IN_DEFAULT, "rating")
    if exposure.as_of:
        refuse_faults(in_use(rows), "maturity")
    notes += settle_centuries(rows, as_of)
    leave_out_matured(rows, as_of)
    count_years(rows, as_of)
    if strict:
        _refuse_unusable(rows)
    settle_unrated(rows, table, config)
    if not exposure.shorts:
        refuse_shorts(rows, _SHORTS)
    check_something_left(rows)
    if not (in_use(rows)["ead"] > 0).any():
        raise InputError(
            f"{rows['file'].iloc[0]}: no long position is left, so nothing is exposed."
        )
    notes += to_one_currency(rows, exposure, holdings=True)
    choices = [*read.choices, *choices, *_rated_by(rows, rating_table, config)]
    notes += settle_distressed(rows, table, as_of)
    refuse_faults(in_use(rows), "lgd", "lgd_sd", "rho")
    notes += fill_seniorities(rows)
    rows = rows.assign(**map_lgd(rows, config.lgd.grid))

    pd_rule = exposure.pd_rule or earlier.pd_rule
    decisions = read_overrides(files("overrides"), config.limits, "parent")
    grouped, group_notes = _with_obligors(in_use(rows), decisions, config)
    merged = with_pd_rule(as_own(grouped), pd_rule)
    issuers = by_obligor(merged)
    if earlier.debt_share is not None:  # obligors from two exports have no maturity
        issuers = issuers.drop(columns="maturity", errors="ignore")
    positions = as_positions(merged)
    merges = list_merges(merged, issuers, pd_rule)
    groups, likely_notes = likely_groups(positions, decisions)
    notes += [
        *group_notes,
        *likely_notes,
        *reading_notes({**read.notes, **join_notes}, rows),
        *_row_notes(rows),
        *credit_notes(rows),
        *maturity_notes(rows),
        *merge_notes(merges, positions),
    ]
    said_again = {note.key for note in notes}
    facts = replace(
        earlier,
        currency=exposure.currency and currency_code(exposure.currency),
        as_of=as_of.isoformat() if as_of else None,
        pd_rule=pd_rule,
        notes=(*(note for note in earlier.notes if note.key not in said_again), *notes),
        rating_table=table,
        settings=earlier.settings or _settings_for_trades(config),
    )
    audits = {"merges": merges, "likely_groups": groups}
    return assemble(issuers, positions, {"Holdings": rows}, facts, choices, audits, TYPE_COLUMNS)


def keep_debt(rows: pd.DataFrame, config: Config) -> None:
    """Add `is_debt`, and leave out the rest. A list of types that the user changed comes first."""
    kinds = kinds_of(rows)
    listed = config.instrument_types
    column = next((column for column in TYPE_COLUMNS if column in rows), None)
    if not listed:
        kinds[:] = DEBT
    elif column and {text.casefold() for text in listed} != _THESIS_TYPES:
        is_listed = screen_by_type(rows, listed, column) & rows["reason"].isna()
        own_kinds = kinds_by_type(rows[[column]])
        kinds = kinds.mask(is_listed & own_kinds.notna() & (own_kinds != DEBT), DEBT)
    if "is_finished" in rows:
        kinds = kinds.mask(rows["is_finished"], DEBT)
    rows["is_debt"] = kinds == DEBT
    for kind in sorted(set(kinds.unique()) - {DEBT}):
        leave_out(rows, kinds == kind, kind, column or "")


def type_notes(rows: pd.DataFrame) -> list[Note]:
    """Say which rows were kept as debt although their type is not known."""
    used = in_use(rows)
    notes = []
    for column in [column for column in TYPE_COLUMNS if column in rows][:1]:
        unknown = kinds_by_type(used).isna() & used[column].notna()
        types = first_few(sorted(used.loc[unknown, column].unique()))
        text = f"Types that are not known are kept as debt: {types}"
        note = Note("unknown_type", text, "To choose the types, set instrument_types.")
        notes += about(used, unknown, note)
    return notes


def _row_notes(rows: pd.DataFrame) -> list[Note]:
    used = in_use(rows)
    notes = type_notes(rows)
    largest = used["ead"].idxmax()
    if len(used) > 3 and math.isclose(2 * used["ead"][largest], total(used["ead"]), rel_tol=1e-6):
        text = "One row is as large as all other rows together, and counts as an issuer"
        note = Note("possible_total", text, "If it is a total, remove it.")
        notes += about(used, used.index == largest, note)
    if "rho" in used and used["rho"].notna().any():
        notes += about(used, used["rho"].isna(), _RHO_BY_BASEL)
    return notes + about(used, used["ead"] < 0, _SHORTS_NETTED)


def _with_obligors(
    rows: pd.DataFrame, decisions: pd.DataFrame, config: Config
) -> tuple[pd.DataFrame, list[Note]]:
    """A portfolio that tailloss made has its obligors already, and only the user merges them."""
    notes: list[Note] = []
    if config.matching.holdings != "thesis":
        rows, notes = with_family_parents(rows)
    rows, unused = with_decided_parents(rows, decisions)
    if "given_obligor" in rows:
        return with_given_obligors(rows, rows["given_obligor"], config.matching), unused
    if "obligor_name" in rows:  # stacked with other holdings, but each obligor stays whole
        parents = rows.get("parent", pd.Series(index=rows.index, dtype="str"))
        rows = rows.assign(parent=rows["obligor_name"].astype("str").fillna(parents))
    return with_obligors(rows, config.matching), notes + unused


def _refuse_unusable(rows: pd.DataFrame) -> None:
    if len(left_out := rows[rows["reason"].notna()]):
        first = left_out.iloc[0]
        detail = f" ({first['detail']})" if pd.notna(first["detail"]) else ""
        raise InputError(
            f"{first['file']}, row {first['row']} cannot be used: {first['reason']}{detail}. "
            "Remove it, or use read_portfolio, which leaves such rows out and says so."
        )
    refuse_faults(rows, "lgd", "lgd_sd", "rho")
    has_lgds = "lgd" in rows and "seniority" not in rows
    # Merging would hide a missing PD or LGD.
    from_issuers(rows[["issuer", "pd"]].assign(ead=1, lgd=rows["lgd"] if has_lgds else 1))


def _settings_for_trades(config: Config) -> dict[str, object]:
    return {
        "exposure": config.exposure.model_dump(include={"currency", "rates"}),
        "matching": config.matching.model_dump(mode="json"),
        "lgd": config.lgd.model_dump(),
        "instrument_types": list(config.instrument_types),
    }


def _rated_by(rows: pd.DataFrame, sources: Sequence[Source], config: Config) -> list[str]:
    used = in_use(rows.filter(["reason", "pd_source", "obligor", "rating", "pd"]))
    names = [source.name if isinstance(source, Path) else "the table given" for source in sources]
    name = first_few(names) or "S&P's one-year default rates, floored at 0.03%"
    if config.inputs.paths("transitions"):
        name += "; a loss under the given transition matrix takes that matrix's PDs instead"
    sentences = []
    if rated := ((used["pd_source"] == "rating") & ("obligor" not in used)).sum():
        sentences.append(f"{rated:,} rows get their PD from their rating, by {name}.")
    for row in used.loc[used["pd_source"] == "assumed", ["rating", "pd"]][:1].itertuples():
        rating = f"the rating {row.rating} and " if pd.notna(row.rating) else ""
        sentences.append(f"Unrated rows get {rating}a PD of {row.pd:.3%}.")
    return sentences
