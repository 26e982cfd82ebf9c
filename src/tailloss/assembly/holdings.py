"""From a holdings file, or a frame like one, to a portfolio."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd

from tailloss.assembly.account import Assembly, assemble, total
from tailloss.assembly.frames import portfolio_from_frame
from tailloss.assembly.maturities import count_years
from tailloss.assembly.merging import merge_holdings, merge_notes
from tailloss.assembly.ratings import credit_of, read_rating_table
from tailloss.assembly.screening import (
    IN_DEFAULT,
    check_filters_apply,
    common_currency,
    in_use,
    leave_out,
    screen_instruments,
)
from tailloss.assembly.seniority import map_lgd
from tailloss.assembly.stored import stored_assembly
from tailloss.config.schema import Config
from tailloss.core.facts import Facts
from tailloss.core.positions import DEFAULT_MATURITY, refuse_faults
from tailloss.errors import InputError, first_few
from tailloss.reading.containers import Source
from tailloss.reading.exports import HOLDINGS, read_rows

__all__ = ["load_comparable", "load_holdings", "portfolio_from_frame"]


def load_holdings(
    config: Config, sources: Sequence[Source] | None = None, rating_table: Sequence[Source] = ()
) -> Assembly:
    """Read, screen and merge files or frames; by default, those of `inputs.portfolio`."""
    options, limits, files = config.reading, config.limits, config.inputs.paths
    sources = sources or files("portfolio")
    if stored := stored_assembly(sources, config):
        return stored
    read = read_rows(sources, HOLDINGS, options.portfolio, limits)
    check_filters_apply(config.filters, read.frame)
    rows, notes = screen_instruments(read, config, holdings=True), list(read.notes)
    eligible = total(in_use(rows)["ead"].clip(lower=0))
    ratings = read_rating_table(rating_table or files("rating_table"), options.rating_table, limits)
    notes += _set_pds(rows, ratings, config)
    if in_use(rows).empty:
        raise InputError(f"{rows['file'].iloc[0]}: every row is unrated or in default.")
    refuse_faults(in_use(rows), "lgd", "lgd_sd", "rho")
    notes += _set_maturities(rows, config)
    rows = rows.assign(**map_lgd(rows, config.lgd.grid))
    facts = Facts(pd_rule=config.exposure.pd_rule or "max")
    if config.exposure.as_of:
        facts = replace(facts, as_of=config.exposure.as_of.isoformat())
    issuers, positions, merges = merge_holdings(in_use(rows), config.matching, facts.pd_rule)
    notes += merge_notes(merges, positions)
    currency = common_currency(in_use(rows))
    audits = {"merges": merges}
    return assemble(
        issuers, positions, {"Holdings": rows}, currency, eligible, notes, audits, facts
    )


def load_comparable(config: Config, kind: Literal["previous", "benchmark"]) -> Assembly:
    """Read the earlier book or the benchmark with the settings of the portfolio."""
    return load_holdings(config, config.inputs.paths(kind))


def _set_pds(rows: pd.DataFrame, ratings: Mapping[str, float], config: Config) -> list[str]:
    credit = credit_of(in_use(rows), ratings)
    rows[list(credit)] = credit
    in_default = rows["rating"] == "D"
    leave_out(rows, in_default, IN_DEFAULT, "rating")
    notes, choice = [], config.exposure.unrated
    if rated := int((rows["pd_source"] == "rating").sum()):
        table = first_few(path.name for path in config.inputs.paths("rating_table"))
        source = table or "S&P's one-year default rates, floored at 0.03%"
        notes.append(f"{rated:,} rows get their PD from their rating, by {source}.")
    if in_default.any():
        fallen = rows[rows["reason"] == IN_DEFAULT]
        notes.append(
            f"In default, and so outside the portfolio: {first_few(fallen['issuer'].unique())}, "
            f"with an exposure of {total(fallen['ead']):,.0f}."
        )
    unrated = in_use(rows).query("pd.isna()", engine="python")
    if len(unrated) and choice is None:
        first = unrated.iloc[0]
        raise InputError(
            f"{first['file']}, row {first_few(unrated['row'])}: no pd or rating, so "
            f"{first_few(unrated['issuer'].unique(), 3)} is unrated. Set exposure.unrated "
            "(--unrated) to a PD such as 0.02, or to exclude."
        )
    if choice == "exclude":
        leave_out(rows, rows["pd"].isna(), "unrated")
    elif len(unrated):
        rows.loc[unrated.index, "pd"] = choice
        rows.loc[unrated.index, "pd_source"] = "assumed"
        notes.append(f"{len(unrated):,} unrated rows get a PD of {choice:.3%}.")
    return notes


def _set_maturities(rows: pd.DataFrame, config: Config) -> list[str]:
    if "maturity" not in rows:
        return []
    if as_of := config.exposure.as_of:
        refuse_faults(in_use(rows), "maturity")
    count_years(rows, as_of)
    if not (unknown := int(in_use(rows)["maturity"].isna().sum())):
        return []
    hint = "" if as_of else " To count it from dates, set exposure.as_of (--as-of)."
    return [
        f"{unknown:,} rows have no maturity in years, so Basel II capital takes "
        f"{DEFAULT_MATURITY}.{hint}"
    ]
