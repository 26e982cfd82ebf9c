"""Which rows are used. No row is dropped: one that is left out gets a `reason`."""

from collections.abc import Iterable, Mapping
from typing import Protocol

import pandas as pd

from tailloss.assembly.ratings import credit_of
from tailloss.config.data import Exposure, Filters
from tailloss.core.positions import refuse_faults
from tailloss.errors import InputError, first_few
from tailloss.matching.identifiers import cleaned
from tailloss.reading.rows import Rows

OTHER_TYPE = "instrument type not kept"
IN_DEFAULT = "in default"
NOT_DATA = "not a data row"

_US = dict.fromkeys(("us", "usa", "u.s.", "united states of america"), "united state")


class Screens(Protocol):
    @property
    def filters(self) -> Filters: ...
    @property
    def exposure(self) -> Exposure: ...
    @property
    def instrument_types(self) -> tuple[str, ...]: ...


def in_use(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["reason"].isna()]


def leave_out(rows: pd.DataFrame, which: pd.Series, reason: str, detail: str = "") -> None:
    """Give a reason to those of `which` that have none yet, with the column `detail`."""
    newly = which.reindex(rows.index, fill_value=False) & rows["reason"].isna()
    rows.loc[newly, "reason"] = reason
    if detail:
        rows.loc[newly, "detail"] = rows.loc[newly, detail].astype("str").fillna("empty")


def screen_pd_file(read: Rows, screens: Screens, ratings: Mapping[str, float]) -> pd.DataFrame:
    rows = _start(read)
    leave_out(rows, rows["issuer"].isna(), "no name")
    _filter(rows, screens.filters, ("sector", "country"))
    credit = credit_of(in_use(rows), ratings)
    rows[list(credit)] = credit
    in_default = rows["rating"] == "D"
    leave_out(rows, in_default, IN_DEFAULT)
    leave_out(rows, rows["pd"].isna(), "no PD")
    return _something_left(rows)


def screen_instruments(
    read: Rows, screens: Screens, own_sectors: bool = True, holdings: bool = False
) -> pd.DataFrame:
    """Screen a bond file or holdings. `own_sectors` is false if the PD file's sectors count."""
    rows = _start(read)
    if screens.instrument_types and "instrument_type" in rows:
        typed = rows["instrument_type"].notna().groupby(rows["file"]).transform("any")
        other = typed & ~_among(rows["instrument_type"], screens.instrument_types)
        leave_out(rows, other, OTHER_TYPE, "instrument_type")
    _filter(rows, screens.filters, ("country", "grade", "currency", *["sector"] * own_sectors))
    if (date := screens.filters.matured_by) and "maturity" in rows:
        refuse_faults(in_use(rows), "maturity")
        leave_out(rows, rows["maturity_date"] <= pd.Timestamp(date), "matured")
    refuse_faults(in_use(rows), "ead")
    negative = in_use(rows).query("ead < 0")
    if len(negative) and not (screens.exposure.shorts and holdings):
        first = negative.iloc[0]
        raise InputError(
            f"{first['file']}, row {first['row']}: the amount {first['ead']:,.10g} is negative. "
            "Correct or remove the row, or net short holdings with exposure.shorts (--shorts net)."
        )
    leave_out(rows, rows["issuer"].isna(), "no name")
    leave_out(rows, rows["ead"].isna(), "no amount")
    leave_out(rows, rows["ead"] == 0, "amount is zero")
    if "isin" in rows:
        issued = in_use(rows).query("amount_is_issued")
        issued = issued.assign(isin=cleaned(issued["isin"])).dropna(subset="isin")
        twice = issued[issued.duplicated(["isin", "ead"], keep=False)]
        # Sorted, so that the order of the rows does not choose the one that stays.
        twice = twice.sort_values([c for c in ("issuer", "seniority", "file", "row") if c in rows])
        leave_out(rows, twice.duplicated(["isin", "ead"]), "ISIN listed before", "isin")
    if target := screens.exposure.currency:
        rates = {code.upper(): rate for code, rate in screens.exposure.rates.items()}
        rate = rows["amount_currency"].map(rates | {target.upper(): 1}).astype(float)
        rows["ead"] *= rate.fillna(1)
        rows["amount_currency"] = rows["amount_currency"].mask(rate.notna(), target.upper())
    elif screens.exposure.rates:
        raise InputError("exposure.rates needs exposure.currency, the currency they convert to.")
    return _something_left(rows)


def check_filters_apply(filters: Filters, *frames: pd.DataFrame) -> None:
    columns = {"matured_by": "maturity_date", "exclude_sectors": "sector"}
    columns |= {key: field for field, key in _FILTER_KEYS.items()}
    for key, column in columns.items():
        if getattr(filters, key) and not any(
            f[column].notna().any() for f in frames if column in f
        ):
            raise InputError(f"filters.{key} is set, but no file has such a column to filter by.")


def common_currency(rows: pd.DataFrame) -> str | None:
    """The one currency of the rows that make up a portfolio."""
    found = sorted(rows["amount_currency"].dropna().unique())
    if len(found) > 1:
        raise InputError(
            f"{rows['file'].iloc[0]}: the portfolio's amounts are in several currencies "
            f"({first_few(found)}). Give rates with exposure.currency and exposure.rates in a "
            "config (--config-file), or keep one with filters.currencies."
        )
    return found[0] if found else None


_FILTER_KEYS = {
    "sector": "sectors",
    "country": "countries",
    "grade": "grades",
    "currency": "currencies",
}


def _start(read: Rows) -> pd.DataFrame:
    skipped = read.skipped.rename(columns={"reason": "detail"}).assign(reason=NOT_DATA)
    blank = pd.Series(index=read.frame.index, dtype="str")
    rows = read.frame.assign(reason=blank, detail=blank)
    if len(skipped):
        rows = pd.concat([rows, skipped], ignore_index=True)
    if "amount_is_issued" in rows:
        rows["amount_is_issued"] = rows["amount_is_issued"].eq(True)
    return rows


def _among(texts: pd.Series, wanted: Iterable[str]) -> pd.Series:
    def plain(text: str) -> str:
        text = " ".join(text.casefold().split())
        return _US.get(text, text.removesuffix("s"))

    kept = set(map(plain, wanted))
    return texts.isin([text for text in texts.dropna().unique() if plain(text) in kept])


def _filter(rows: pd.DataFrame, filters: Filters, fields: Iterable[str]) -> None:
    for field in (field for field in fields if field in rows):
        if wanted := getattr(filters, _FILTER_KEYS[field]):
            leave_out(rows, ~_among(rows[field], wanted), f"{field} filter", field)
        if field == "sector":
            leave_out(rows, _among(rows[field], filters.exclude_sectors), "sector filter", field)


def _something_left(rows: pd.DataFrame) -> pd.DataFrame:
    if rows["reason"].notna().all():
        data = rows[rows["reason"] != NOT_DATA]
        counts = (data["reason"] + (": " + data["detail"]).fillna("")).value_counts()
        listed = first_few(f"{reason} ({n:,})" for reason, n in counts.items())
        raise InputError(
            f"{rows['file'].iloc[0]}: no row is left. Left out: "
            f"{listed or 'totals'}. "
            "Check the file, and instrument_types and filters in the config."
        )
    return rows
