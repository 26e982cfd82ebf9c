"""From a holdings file, or a frame like one, to a portfolio."""

from collections.abc import Mapping

import pandas as pd

from tailloss.assembly.account import Assembly, assemble, total
from tailloss.assembly.merging import merge_holdings
from tailloss.assembly.ratings import rated_pds, read_rating_table
from tailloss.assembly.screening import (
    IN_DEFAULT,
    check_filters_apply,
    common_currency,
    in_use,
    leave_out,
    screen_instruments,
)
from tailloss.assembly.seniority import map_lgd
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.core.positions import DEFAULT_MATURITY
from tailloss.errors import InputError, first_few
from tailloss.reading.exports import HOLDINGS, read_rows
from tailloss.reading.headers import find_header
from tailloss.reading.rows import refuse_faults

_NUMBERS = ("ead", "pd", "lgd", "lgd_sd", "rho", "maturity")


def load_holdings(config: Config) -> Assembly:
    """Read, screen and merge the files of `inputs.portfolio`."""
    options, limits, files = config.reading, config.limits, config.inputs.paths
    read = read_rows(files("portfolio"), HOLDINGS, options.portfolio, limits)
    check_filters_apply(config.filters, read.frame)
    rows, notes = screen_instruments(read, config), list(read.notes)
    eligible = total(in_use(rows)["ead"])
    ratings = read_rating_table(files("rating_table"), options.rating_table, limits)
    notes += _set_pds(rows, ratings, config)
    if in_use(rows).empty:
        raise InputError(f"{rows['file'].iloc[0]}: every row is unrated or in default.")
    refuse_faults(in_use(rows), "lgd", "lgd_sd", "rho")
    notes += _set_maturities(rows, config)
    rows = rows.assign(**map_lgd(rows, config.lgd.grid))
    issuers, positions, merges = merge_holdings(in_use(rows), config.matching)
    if len(merges):
        conflicts = merges[merges["conflicts"] != ""]
        notes.append(
            f"Issuers with several rows, merged ({merges['rows'].sum():,} rows in all): "
            f"{first_few(merges['issuer'], 3)}."
        )
        if len(conflicts):
            listed = first_few(f"{row.issuer} ({row.conflicts})" for row in conflicts.itertuples())
            notes.append(
                f"Conflicts, settled by the worst PD and the largest row's sector: {listed}."
            )
    currency = common_currency(in_use(rows))
    return assemble(
        issuers, positions, {"Holdings": rows}, currency, eligible, notes, {"merges": merges}
    )


def portfolio_from_frame(frame: pd.DataFrame) -> Portfolio:
    """Merge a frame of fractions. Unlike a file it gets no account, so every row must be usable."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A portfolio is built from a DataFrame, not a {type(frame).__name__}.")
    if frame.empty:
        raise InputError("The portfolio is empty: it needs at least one issuer.")
    if "issuer" in frame.index.names and "issuer" not in frame:
        frame = frame.reset_index()
    own = {field: field for field in HOLDINGS.fields if field in frame}
    header = find_header([(0, [str(name) for name in frame.columns])], HOLDINGS, own)
    assert header
    for group in header.lacks(HOLDINGS):
        raise InputError(f"The frame has no column {' or '.join(group)}.")
    places = {field: columns[0] for field, columns in header.candidates.items()}
    for heading in (header.headings[place] for place in places.values()):
        if heading.divisor or heading.scale != 1:
            raise InputError(f"A frame holds plain fractions and amounts. Convert {heading.text}.")
    rows = pd.DataFrame({field: frame.iloc[:, place].to_numpy() for field, place in places.items()})
    for name in rows:
        try:
            rows[name] = rows[name].astype(float if name in _NUMBERS else "str")
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must hold numbers: {error}.") from error
    if rows["issuer"].isna().any():
        raise InputError(f"issuer is missing (NaN) in row {frame.index[rows['issuer'].isna()][0]}.")
    config = default_config()
    if "rating" in rows:
        ratings = read_rating_table([], config.reading.rating_table, config.limits)
        pds, in_default = rated_pds(rows.assign(file="The frame", row=list(frame.index)), ratings)
        rows["pd"] = pds.mask(in_default, 1.0)
    if "seniority" in rows or "lgd" not in rows:
        rows["lgd"] = map_lgd(rows, config.lgd.grid)["lgd"]
    from_issuers(rows)  # merging would hide a row's NaN or negative amount
    issuers, positions, _ = merge_holdings(rows, config.matching)
    return from_issuers(issuers, positions)


def _set_pds(rows: pd.DataFrame, ratings: Mapping[str, float], config: Config) -> list[str]:
    given = rows["pd"].notna() if "pd" in rows else pd.Series(False, rows.index)
    rows["pd"], in_default = rated_pds(in_use(rows), ratings)
    leave_out(rows, in_default, IN_DEFAULT, "rating" if "rating" in rows else "")
    notes, choice = [], config.exposure.unrated
    if rated := int((in_use(rows)["pd"].notna() & ~given).sum()):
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
        notes.append(f"{len(unrated):,} unrated rows get a PD of {choice:.3%}.")
    return notes


def _set_maturities(rows: pd.DataFrame, config: Config) -> list[str]:
    if "maturity" not in rows:
        return []
    if as_of := config.exposure.as_of:
        refuse_faults(in_use(rows), "maturity")
        years = (rows["maturity_date"] - pd.Timestamp(as_of)).dt.days / 365.25
        rows["maturity"] = rows["maturity"].fillna(years.clip(lower=0))
    if not (unknown := int(in_use(rows)["maturity"].isna().sum())):
        return []
    hint = "" if as_of else " To count it from dates, set exposure.as_of (--as-of)."
    return [
        f"{unknown:,} rows have no maturity in years, so Basel II capital takes "
        f"{DEFAULT_MATURITY}.{hint}"
    ]
