"""A frame of fractions as a portfolio. It gets no account, so every row must be usable."""

import warnings
from dataclasses import replace

import pandas as pd

from tailloss.config.loading import default_config
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.core.positions import FAULT_SUFFIX, TERMS
from tailloss.core.ratings import DEFAULTED
from tailloss.errors import InputError
from tailloss.inputs.holdings.merging import merge_holdings, worst_pd_note
from tailloss.inputs.holdings.ratings import credit_of, read_rating_table
from tailloss.inputs.holdings.seniority import map_lgd
from tailloss.inputs.issuer_files import CREDIT_FIELDS, HOLDINGS, IDENTIFIERS
from tailloss.inputs.tables.headers import find_header
from tailloss.inputs.tables.headings import Heading
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.terms import frame_divisor, in_range, is_floating

_NUMBERS = ("ead", "pd", "lgd", "recovery", "lgd_sd", "rho", "maturity")
_FRAME = replace(
    HOLDINGS,
    required=(*HOLDINGS.required, CREDIT_FIELDS),
    usual=(),
    optional=(
        "sector", "parent", "seniority", "lgd", "recovery", "lgd_sd", "rho", "maturity", "floating",
        "instrument_type", "grade", "country", "currency", *TERMS, *IDENTIFIERS,
    ),
)  # fmt: skip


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
    if any(field in rows for field in CREDIT_FIELDS if field != "pd"):
        ratings = read_rating_table([], config.reading.rating_table, config.limits)
        credit = credit_of(rows, ratings)
        rows[list(credit)] = credit
        rows["pd"] = rows["pd"].mask(rows["rating"] == DEFAULTED, 1.0)
    if "recovery" in rows and "lgd" not in rows:
        rows["lgd"] = 1 - rows["recovery"]
    if "seniority" in rows or "lgd" not in rows:
        rows["lgd"] = map_lgd(rows, config.lgd.grid)["lgd"]
    from_issuers(rows)  # merging would hide a row's NaN or negative amount
    matching = config.matching.model_copy(update={"holdings": "thesis"})
    issuers, positions, _ = merge_holdings(rows, matching, "max")
    for note in worst_pd_note(positions):
        warnings.warn(note, stacklevel=3)
    return from_issuers(issuers, positions)


def _as_rows(frame: pd.DataFrame) -> pd.DataFrame:
    own = {field: field for field in _FRAME.fields if field in frame}
    header = find_header([(0, [str(name) for name in frame.columns])], _FRAME, own)
    assert header
    for group in header.lacks(_FRAME):
        raise InputError(f"The frame has no column {' or '.join(group[:2])}.")
    places = {field: columns[0] for field, columns in header.candidates.items()}
    # Under a header other than its own name, an optional column may be no numbers at all.
    for field in ("maturity", "recovery"):
        if field in places and field not in own and not _is_numeric(frame.iloc[:, places[field]]):
            del places[field]
    columns = {"file": "The frame", "row": range(1, len(frame) + 1)}
    for field, place in places.items():
        values = frame.iloc[:, place].reset_index(drop=True)
        columns |= _typed(field, values, header.headings[place])
    for place, name in enumerate(frame.columns):
        if place not in places.values():
            columns[f"{OTHER}{name}"] = frame.iloc[:, place].reset_index(drop=True)
    return pd.DataFrame(columns)


def _is_numeric(values: pd.Series) -> bool:
    return not pd.api.types.is_datetime64_any_dtype(values) and bool(
        pd.to_numeric(values.dropna(), errors="coerce").notna().all()
    )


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
