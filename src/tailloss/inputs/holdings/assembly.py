"""From holdings, as a fund or a vendor hands them out, to a portfolio."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import pandas as pd

from tailloss.config.schema import Config
from tailloss.core.facts import Facts
from tailloss.core.positions import refuse_faults
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.account import Assembly, assemble
from tailloss.inputs.holdings.aggregation import share_of, total
from tailloss.inputs.holdings.conversion import fill_from_market_value, to_one_currency
from tailloss.inputs.holdings.credit import (
    check_has_credit,
    credit_notes,
    mark_public,
    set_known_pds,
    settle_unrated,
)
from tailloss.inputs.holdings.dates import (
    count_years,
    keep_one_date,
    leave_out_matured,
    maturity_notes,
)
from tailloss.inputs.holdings.instruments import (
    DEBT,
    SECURITISATIONS,
    TYPE_COLUMNS,
    kinds_by_type,
    kinds_of,
)
from tailloss.inputs.holdings.merging import merge_holdings, merge_notes
from tailloss.inputs.holdings.ratings import read_rating_table
from tailloss.inputs.holdings.screening import (
    NOT_DATA,
    OTHER_DATE,
    check_filters_apply,
    check_something_left,
    in_use,
    leave_out,
    screen_amounts,
    screen_by_filters,
    screen_by_type,
    with_reasons,
)
from tailloss.inputs.holdings.seniority import map_lgd
from tailloss.inputs.holdings.stored import stored_assembly
from tailloss.inputs.issuer_files import HOLDINGS, read_rows
from tailloss.inputs.tables.currencies import currency_code
from tailloss.inputs.tables.rows import Caution

# The thesis's screen, which is the default. It is meant for a bond file, and not for holdings.
_THESIS_TYPES = {"bond", "note", "fixed income"}
_SHORTS = "Correct or remove the row, or net short holdings with exposure.shorts (--shorts net)."


def load_holdings(
    config: Config,
    sources: Sequence[Source] | None = None,
    *,
    ratings: Sequence[Source] = (),
    rating_table: Sequence[Source] = (),
    own_date_wins: bool = False,
) -> Assembly:
    """Read, screen and merge holdings. Sources that are not given are those of `config.inputs`."""
    files = config.inputs.paths
    sources = sources or files("portfolio")
    ratings = ratings or files("ratings")
    rating_table = rating_table or files("rating_table")
    if stored := stored_assembly(sources, config, own_date_wins):
        return stored
    exposure = config.exposure
    read = read_rows(sources, HOLDINGS, config.reading.portfolio, config.limits)
    check_has_credit(read, config, ratings)
    check_filters_apply(config.filters, read.frame)
    is_own = all(file.is_own for file in read.files)
    rows = with_reasons(read)

    as_of, date_notes = keep_one_date(rows, exposure.as_of, own_date_wins)
    _keep_debt(rows, config, is_own)
    screen_by_filters(rows, config.filters, ("country", "grade", "currency", "sector"))
    fill_from_market_value(rows)
    screen_amounts(rows, None if exposure.shorts else _SHORTS)
    check_something_left(rows)

    table = read_rating_table(rating_table, config.reading.rating_table, config.limits)
    mark_public(rows)
    join_notes = set_known_pds(rows, table, ratings, config)
    if exposure.as_of:
        refuse_faults(in_use(rows), "maturity")
    leave_out_matured(rows, as_of)
    count_years(rows, as_of)
    settle_unrated(rows, table, config)
    check_something_left(rows)
    if not (in_use(rows)["ead"] > 0).any():
        raise InputError(
            f"{rows['file'].iloc[0]}: no long position is left, so nothing is exposed."
        )
    amount_notes = to_one_currency(rows, exposure, holdings=True)
    refuse_faults(in_use(rows), "lgd", "lgd_sd", "rho")
    rows = rows.assign(**map_lgd(rows, config.lgd.grid))

    # A portfolio that tailloss wrote has its obligors already, and must keep them.
    method = config.matching.method if is_own else config.matching.holdings
    matching = config.matching.model_copy(update={"holdings": method})
    pd_rule = exposure.pd_rule or "max"
    issuers, positions, merges = merge_holdings(in_use(rows), matching, pd_rule)
    notes = [
        *read.notes,
        *date_notes,
        *_row_notes(rows),
        *amount_notes,
        *join_notes,
        *credit_notes(rows, _table_name(rating_table, config)),
        *maturity_notes(rows),
        *merge_notes(merges, issuers, positions),
    ]
    facts = Facts(
        currency=exposure.currency and currency_code(exposure.currency),
        as_of=as_of.isoformat() if as_of else None,
        name=read.files[0].title if len(read.files) == 1 else None,
        defaulted_ead=sum(file.stored.get("defaulted_ead", 0.0) for file in read.files),
        pd_rule=pd_rule,
    )
    return assemble(issuers, positions, {"Holdings": rows}, facts, notes, {"merges": merges})


def load_comparable(config: Config, kind: Literal["previous", "benchmark"]) -> Assembly:
    """Read the earlier book or the benchmark as the portfolio is read, but as of its own date."""
    return load_holdings(config, config.inputs.paths(kind), own_date_wins=True)


def _keep_debt(rows: pd.DataFrame, config: Config, is_own: bool) -> None:
    """Add `is_debt`, and leave out the rest. A list of types that the user changed comes first."""
    kinds = pd.Series(DEBT, rows.index) if is_own else kinds_of(rows)
    listed = config.instrument_types
    column = next((column for column in TYPE_COLUMNS if column in rows), None)
    if not listed:
        kinds[:] = DEBT
    elif column and {text.casefold() for text in listed} != _THESIS_TYPES:
        is_listed = screen_by_type(rows, listed, column) & rows["reason"].isna()
        own_kinds = kinds_by_type(rows[[column]])
        kinds = kinds.mask(is_listed & own_kinds.notna() & (own_kinds != DEBT), DEBT)
    rows["is_debt"] = kinds == DEBT
    for kind in sorted(set(kinds.unique()) - {DEBT}):
        leave_out(rows, kinds == kind, kind, column or "")


def _row_notes(rows: pd.DataFrame) -> list[str]:
    notes = []
    used = in_use(rows)
    for column in [column for column in TYPE_COLUMNS if column in rows][:1]:
        if (unknown := kinds_by_type(used).isna() & used[column].notna()).any():
            notes.append(
                f"Types that are not known, and are kept as debt: "
                f"{first_few(used.loc[unknown, column].unique())}, with "
                f"{share_of(used['ead'], unknown):.1%} of the exposure. To choose the types, set "
                "instrument_types."
            )
    held = rows[~rows["reason"].isin([NOT_DATA, OTHER_DATE])]
    if (pooled := held["reason"] == SECURITISATIONS).any():
        notes.append(
            f"Securitisations of {total(held['ead'][pooled]):,.0f} are left out, "
            f"{share_of(held['ead'], pooled):.1%} of all that is held. The share covered is of the "
            "other debt."
        )
    largest = used.loc[used["ead"].idxmax()]
    if len(used) > 3 and math.isclose(2 * largest["ead"], total(used["ead"]), rel_tol=1e-6):
        notes.append(
            f"{largest['issuer']} is as large as all other rows together, and counts as an issuer. "
            "If it is a total, remove it."
        )
    if (short := used["ead"] < 0).any():
        notes.append(
            f"{short.sum():,} short rows, of {total(used['ead'][short]):,.0f}, are netted in the "
            "loss. The exposure counts long rows only."
        )
    return [Caution(note) for note in notes]


def _table_name(sources: Sequence[Source], config: Config) -> str:
    names = [source.name if isinstance(source, Path) else "the table given" for source in sources]
    name = first_few(names) or "S&P's one-year default rates, floored at 0.03%"
    if config.inputs.paths("transitions"):
        return f"{name}; a loss under the given transition matrix takes that matrix's PDs instead"
    return name
