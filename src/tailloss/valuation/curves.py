"""The base rate and each rating's spread for any term, in each currency of a book."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.matrix_pds import place_among
from tailloss.core.migration import Migration
from tailloss.core.notes import Note, about
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few
from tailloss.valuation.shipped import CCC_OVER_B, DOLLAR, base_curves, long_run_spreads

if TYPE_CHECKING:
    import pandas as pd

# Ratings are interpolated in logs and a bond's own spread is a ratio, so none may be negative.
_IN_PLACE_OF_NEGATIVE = 1e-4
_GIVE_A_CURVE = "For another, give base_rate (--base-rate)."
_LONG_RUN = Note(
    "shipped_spreads",
    f"Ratings' spreads are EIOPA's long-run averages, with CCC at {CCC_OVER_B:g} times B",
    "For others, give spreads (--spreads).",
)
_NEGATIVE = Note(
    "negative_spreads",
    "Negative cells of the given spreads are taken as 1 basis point",
    "Give spreads over a lower base rate.",
)
_NO_BASE_CURVE = Note(
    "no_base_curve",
    "Bonds in a currency that is not named, or has no shipped curve, take the dollar's base curve",
    "Name their currency, or give base_rate (--base-rate).",
)
_NO_LONG_RUN = Note(
    "no_long_run_spreads",
    "Bonds in a currency without long-run spreads take the dollar's",
    "The euro, the pound and the dollar have their own.",
)


@dataclass(frozen=True, eq=False)
class Curves:
    """Annually compounded rates at rising `terms`: linear between them, and flat beyond.

    Attributes
    ----------
    base_rates
        Currencies by terms.
    spreads, long_run
        Ratings by currencies by terms: the spreads in force, and their long-run averages.
    """

    currencies: tuple[str, ...]
    terms: Floats
    base_rates: Floats
    spreads: Floats
    long_run: Floats

    def at(self, table: Floats, years: Floats, *rows: Integers) -> Floats:
        """Read one of the tables at each bond's term. `rows` index the axes before the terms."""
        place = np.interp(years, self.terms, np.arange(len(self.terms)))
        left = np.minimum(place.astype(np.int64), len(self.terms) - 2)
        places: tuple[Any, ...] = (..., *rows)
        before, after = table[*places, left], table[*places, left + 1]
        return before + (place - left) * (after - before)

    def shifted(self, rise: Floats | float) -> "Curves":
        """Return these curves with a `rise` of the base rates."""
        return replace(self, base_rates=self.base_rates + rise)


def currencies_of(positions: "pd.DataFrame", of_book: str | None) -> "pd.Series":
    """Return each bond's currency: its own, or else that of its amount or of the book."""
    named = positions.reindex(columns=["currency", "amount_currency"]).astype("str")
    return named["currency"].fillna(named["amount_currency"]).fillna(of_book or "")


def has_own_curve(currencies: "pd.Series") -> Flags:
    """Whether each currency has a shipped curve. A bond that names none counts as in dollars."""
    return currencies.isin(["", *base_curves()]).to_numpy()


def curves_for(
    positions: "pd.DataFrame",
    currencies: "pd.Series",
    as_of: str | None,
    migration: Migration,
    ratings: tuple[str, ...],
) -> tuple[Curves, Integers, list[Note]]:
    """Return the given or else the shipped curves, each bond's currency in them, and notes."""
    has_curve = currencies.isin(list(base_curves())).to_numpy()
    place, codes = currencies.where(has_curve, DOLLAR).factorize(sort=True)
    bases = [_base_curve(migration, code, as_of) for code in codes]
    long_run = [long_run_spreads().get(code, long_run_spreads()[DOLLAR]) for code in codes]
    given = migration.spreads
    terms = np.union1d(bases[0].index, long_run[0].columns)
    terms = np.union1d(terms, [] if given is None else given.columns).astype(float)
    averages = np.stack([_by_rating(table, ratings, terms) for table in long_run], axis=1)
    spreads = averages
    if given is not None:
        spreads = np.stack([_by_rating(given, ratings, terms)] * len(codes), axis=1)
    if missing := list(np.array(ratings)[np.isnan(spreads[:, 0, 0])]):
        known = (long_run[0] if given is None else given).index
        raise InputError(
            f"There is no spread for {first_few(missing)}, which the transition matrix can reach: "
            f"the spreads are for {first_few(known, 25)}. Give spreads (--spreads) from "
            f"{ratings[0]} to {ratings[-1]}."
        )
    base_rates = np.array([np.interp(terms, base.index, base) for base in bases])
    averages = np.where(np.isnan(averages), spreads, averages)  # internal grades have none
    curves = Curves(tuple(codes), terms, base_rates, spreads, averages)

    def note_on(rows: Flags | bool, note: Note) -> list[Note]:
        return about(positions, rows & (positions["ead"].to_numpy() != 0), note)

    has_long_run = currencies.isin(list(long_run_spreads())).to_numpy()
    uses_long_run = given is None or migration.spread_volatility == "history"
    notes = [
        *note_on(given is None, _LONG_RUN),
        *note_on(given is not None and bool((given < 0).any(axis=None)), _NEGATIVE),
        *note_on(~has_curve & (migration.base_rate is None), _NO_BASE_CURVE),
        *note_on(~has_long_run & (currencies != "").to_numpy() & uses_long_run, _NO_LONG_RUN),
    ]
    if bases[0].name is not None:
        notes += note_on(True, _date_note(bases[0].name, as_of, migration.base_rate is None))
    return curves, place, notes


def rise_between(curves: Curves, first: str, last: str) -> Floats | None:
    """Return how the shipped base rates rose between two months, or None if they lack one."""
    rises = []
    for code in curves.currencies:
        table = base_curves()[code]
        by_month = table.set_axis(table.index.astype(str).str[:7])
        if first not in by_month.index or last not in by_month.index:
            return None
        rise = by_month.loc[last] - by_month.loc[first]
        rises.append(np.interp(curves.terms, table.columns, rise))
    return np.array(rises)


def _base_curve(migration: Migration, currency: str, as_of: str | None) -> "pd.Series":
    """Return rates by years, named by their date if they were chosen by one."""
    import pandas as pd

    rates = base_curves()[currency] if migration.base_rate is None else migration.base_rate
    if isinstance(rates, pd.DataFrame):
        earlier = rates.loc[:as_of]
        return earlier.iloc[-1] if len(earlier) else rates.iloc[0]
    return rates.rename(None) if isinstance(rates, pd.Series) else pd.Series({0.0: rates})


def _date_note(date: object, as_of: str | None, is_shipped: bool) -> Note:
    day = str(date)[:10]
    if as_of is None:
        age = "the latest, since the book has no date"
    elif (days := (np.datetime64(as_of) - np.datetime64(day)).astype(int)) == 0:
        age = "the date of the book"
    else:
        age = f"{abs(days):,} day{'s' * int(abs(days) > 1)} "
        age += "before the book's date" if days > 0 else "after the book's date, and the earliest"
    if is_shipped:
        return Note("shipped_base_rate", f"Base curves are EIOPA's of {day}, {age}", _GIVE_A_CURVE)
    return Note("base_rate_date", f"The given base curve is that of {day}, {age}", _GIVE_A_CURVE)


def _by_rating(table: "pd.DataFrame", ratings: tuple[str, ...], terms: Floats) -> Floats:
    """Return spreads, `ratings` by `terms`, with NaN for a rating that the table cannot give."""
    values = table.to_numpy()
    rows = dict(zip(table.index, np.where(values < 0, _IN_PLACE_OF_NEGATIVE, values), strict=True))
    years = table.columns.to_numpy(dtype=float)
    return np.array([np.interp(terms, years, _curve(rating, rows)) for rating in ratings])


def _curve(rating: str, rows: dict[str, Floats]) -> Floats:
    if rating in SCALE and rating not in rows:
        notch = SCALE.index(rating)
        given = [SCALE.index(name) for name in rows if name in SCALE]
        if given and min(given) < notch < max(given):
            better = max(other for other in given if other < notch)
            worse = min(other for other in given if other > notch)
            weight = (notch - better) / (worse - better)
            return rows[SCALE[better]] ** (1 - weight) * rows[SCALE[worse]] ** weight
    place = place_among(rating, tuple(rows))
    curves = list(rows.values())
    return np.nan * curves[0] if place is None else curves[place]
