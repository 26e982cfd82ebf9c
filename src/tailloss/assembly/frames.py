"""A frame of fractions as a portfolio. It gets no account, so every row must be usable."""

import warnings

import pandas as pd

from tailloss.assembly.merging import merge_holdings, worst_pd_note
from tailloss.assembly.ratings import credit_of, read_rating_table
from tailloss.assembly.seniority import map_lgd
from tailloss.config.loading import default_config
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.core.positions import FAULT_SUFFIX, TERMS
from tailloss.errors import InputError
from tailloss.reading.exports import HOLDINGS
from tailloss.reading.headers import Heading, find_header
from tailloss.reading.rows import OTHER
from tailloss.reading.terms import frame_divisor, in_range, is_floating

_NUMBERS = ("ead", "pd", "lgd", "lgd_sd", "rho", "maturity")


def portfolio_from_frame(frame: pd.DataFrame) -> Portfolio:
    """Merge the rows of each issuer, by the thesis's key."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A portfolio is built from a DataFrame, not a {type(frame).__name__}.")
    if frame.empty:
        raise InputError("The portfolio is empty: it needs at least one issuer.")
    if "issuer" in frame.index.names and "issuer" not in frame:
        frame = frame.reset_index()
    rows = _as_rows(frame)
    if rows["issuer"].isna().any():
        raise InputError(f"issuer is missing (NaN) in row {frame.index[rows['issuer'].isna()][0]}.")
    config = default_config()
    rows["pd_source"] = "given"
    if "rating" in rows:
        ratings = read_rating_table([], config.reading.rating_table, config.limits)
        credit = credit_of(rows, ratings)
        rows[list(credit)] = credit
        rows["pd"] = rows["pd"].mask(rows["rating"] == "D", rows["pd"].fillna(1.0))
    if "seniority" in rows or "lgd" not in rows:
        rows["lgd"] = map_lgd(rows, config.lgd.grid)["lgd"]
    from_issuers(rows)  # merging would hide a row's NaN or negative amount
    issuers, positions, _ = merge_holdings(rows, config.matching, "max")
    for note in worst_pd_note(positions):
        warnings.warn(note, stacklevel=3)
    return from_issuers(issuers, positions)


def _as_rows(frame: pd.DataFrame) -> pd.DataFrame:
    own = {field: field for field in HOLDINGS.fields if field in frame}
    header = find_header([(0, [str(name) for name in frame.columns])], HOLDINGS, own)
    assert header
    for group in header.lacks(HOLDINGS):
        raise InputError(f"The frame has no column {' or '.join(group)}.")
    places = {field: columns[0] for field, columns in header.candidates.items()}
    columns = {"file": "The frame", "row": range(1, len(frame) + 1)}
    for field, place in places.items():
        values = frame.iloc[:, place].reset_index(drop=True)
        columns |= _typed(field, values, header.headings[place])
    for place, name in enumerate(frame.columns):
        if place not in places.values():
            columns[f"{OTHER}{name}"] = frame.iloc[:, place].reset_index(drop=True)
    return pd.DataFrame(columns)


def _typed(field: str, values: pd.Series, heading: Heading) -> dict[str, pd.Series]:
    if field in TERMS:
        numbers = pd.to_numeric(values, errors="coerce").astype(float)
        term = in_range(field, numbers / (heading.divisor or frame_divisor(field, numbers)))
        unread = values[numbers.isna() & values.notna()].astype("str") + " is not a number."
        faults = f"column {heading.text}: " + pd.concat([term.faults, unread])
        return {field: term.values, field + FAULT_SUFFIX: faults.reindex(values.index)}
    if field == "floating":
        return {field: is_floating(values.astype("str"))}
    if heading.divisor or heading.scale != 1:
        raise InputError(f"A frame holds plain fractions and amounts. Convert {heading.text}.")
    try:
        return {field: pd.Series(values.to_numpy()).astype(float if field in _NUMBERS else "str")}
    except (TypeError, ValueError) as error:
        raise InputError(f"{field} must hold numbers: {error}.") from error
