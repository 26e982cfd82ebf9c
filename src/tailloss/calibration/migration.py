"""How changes of rating cluster, from each year's transition counts.

Only those still rated at a year's end count. Published counts of `D` often hold just those still
in default, and the other defaults hide among the withdrawn ratings.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.calibration.history import (
    check_years,
    grades_in,
    mean_rates,
    refuse_repeats,
    whole_numbers,
)
from tailloss.calibration.likelihood import Counts
from tailloss.calibration.runs import year_correlations
from tailloss.calibration.search import Surface, correlation_of
from tailloss.core.rating_tables import DEFAULT, NOT_RATED, state_name
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few

_FEWEST_MOVED = 50  # for a move of most of a grade to be no chance
_USUAL_SHARE = 0.1  # a move that is commoner than this in the median year is never a break


@dataclass(frozen=True, eq=False)
class TransitionHistory:
    """Those who were rated at both ends of each year.

    Attributes
    ----------
    counts
        Years by the grade at the start by the grade at the end, best first.
    source
        The name and the period.
    breaks
        A sentence on each year's grade that was left out.
    """

    years: tuple[int, ...]
    grades: tuple[str, ...]
    counts: Floats
    source: str
    breaks: tuple[str, ...] = ()


@dataclass(frozen=True)
class MigrationFit:
    """The correlation of changes of rating, its 95% interval, and the history behind them."""

    rho: float
    interval: tuple[float, float]
    history: TransitionHistory


def checked_transition_counts(
    rows: pd.DataFrame, ends: pd.DataFrame, name: str
) -> TransitionHistory:
    """Check `rows` of year, rating and perhaps obligors, and their counts by state at the end.

    Their index names each row in a message.
    """
    starts = pd.DataFrame({"year": whole_numbers(rows["year"]), "grade": grades_in(rows["rating"])})
    refuse_repeats(starts)
    given = ends.notna().rename(columns=state_name)
    ends = _by_state(ends.fillna(0), name)
    if "obligors" in rows:
        _check_totals(whole_numbers(rows["obligors"]), ends)
    sums = ends.sum(axis=1)
    is_vouched_for = "obligors" in rows and sums.nunique() == 1 and (rows["obligors"] == sums).all()
    if sums.between(50, 103).all() and sums.median() >= 85 and not is_vouched_for:
        raise InputError(
            f"Each row of {name} adds up to about 100, less any withdrawn ratings, as percentages "
            "do. A history needs counts. For cohorts of one size, add a column obligors."
        )
    rated = ends.drop(columns=[DEFAULT, NOT_RATED], errors="ignore")
    if lacking := sorted(set(starts["grade"]) - set(rated), key=SCALE.index):
        raise InputError(f"{name} has rows of {first_few(lacking)}, but no such column. Add it.")
    for place, grade in starts["grade"][rated.any(axis=1)].items():
        if not given.loc[place, grade]:
            raise InputError(f"{place}: the count that stayed in {grade} is missing. Fill it in.")
    grades = sorted(rated, key=SCALE.index)
    years = sorted({int(year) for year in starts["year"][rated.any(axis=1)]})
    check_years(years, name)
    every = pd.MultiIndex.from_product([years, grades])
    counts = rated[grades].set_axis(pd.MultiIndex.from_frame(starts)).reindex(every, fill_value=0)
    counts = counts.to_numpy(dtype=float, copy=True).reshape(len(years), len(grades), -1)

    # Where most of a grade moves at once, the agency has changed its method or one large family
    # of issuers has moved as one. No correlation of separate issuers describes that.
    shares = counts / np.maximum(counts.sum(axis=2, keepdims=True), 1)
    is_rare = (np.median(shares, axis=0) < _USUAL_SHARE) & ~np.eye(len(grades), dtype=bool)
    breaks = []
    for year, start, end in np.argwhere((shares > 0.5) & (counts >= _FEWEST_MOVED) & is_rare):
        row = counts[year, start]
        breaks.append(
            f"In {years[year]}, {row[end]:,.0f} of the {row.sum():,.0f} in {grades[start]} that "
            f"kept a rating went to {grades[end]} at once. That is taken for a break in the data, "
            f"and that year's {grades[start]} is left out."
        )
        counts[year, start] = 0
    source = f"{name} ({years[0]}-{years[-1]})"
    return TransitionHistory(tuple(years), tuple(grades), counts, source, tuple(breaks))


def fit_migration(history: TransitionHistory, autocorrelation: float) -> MigrationFit:
    """Fit one correlation to the downgrades and the upgrades of every grade.

    A bad year raises the chance of a downgrade, and that of no upgrade. Each is fitted as a
    grade's defaults are. The two counts of a grade are all but independent given the factor.
    """
    counts = history.counts
    events = [np.triu(counts, 1).sum(axis=2), np.triu(counts).sum(axis=2)]
    cohorts = np.tile(counts.sum(axis=2), 2)
    return _fit(history, cohorts, np.hstack(events), autocorrelation, "change of rating")


def fit_fallen_angels(history: TransitionHistory, autocorrelation: float) -> MigrationFit:
    """Fit the correlation to the falls from BBB to speculative grade alone."""
    places = np.array([SCALE.index(grade) for grade in history.grades])
    counts = history.counts[:, [grade.rstrip("+-") == "BBB" for grade in history.grades]]
    fallen = counts[:, :, places > SCALE.index("BBB-")].sum(axis=2)
    what = "fall from BBB to speculative grade"
    return _fit(history, counts.sum(axis=2), fallen, autocorrelation, what)


def _fit(
    history: TransitionHistory, cohorts: Floats, events: Floats, autocorrelation: float, what: str
) -> MigrationFit:
    varies = events.any(axis=0) & (events < cohorts).any(axis=0)
    if not varies.any():
        raise InputError(f"There is no {what} in {history.source}, so nothing can be fitted to it.")
    cohorts, events = cohorts[:, varies], events[:, varies]
    runs = year_correlations(history.years, autocorrelation)
    surface = Surface(Counts(cohorts, events), mean_rates(cohorts, events), None, None, runs)
    slopes = np.array([surface.top[-1], *surface.interval(len(surface.top) - 1)])
    rho, low, high = correlation_of(slopes).tolist()
    return MigrationFit(rho, (low, high), history)


def is_state(label: object) -> bool:
    """Whether this names a grade, default or a withdrawn rating."""
    return state_name(label) in (*SCALE, DEFAULT, NOT_RATED)


def _by_state(ends: pd.DataFrame, name: str) -> pd.DataFrame:
    states: dict[str, pd.Series] = {}
    for label, cells in ends.items():
        state = state_name(label)
        if not is_state(label):
            raise InputError(
                f"{name}: {label!r} is not a known grade, {DEFAULT} or {NOT_RATED}. Rename or "
                "remove it."
            )
        if state in states and state in SCALE:
            raise InputError(f"{name} has the grade {state} twice. Add the two up.")
        states[state] = states.get(state, 0) + whole_numbers(cells.rename(f"the count of {label}"))
    return pd.DataFrame(states)


def _check_totals(totals: pd.Series, ends: pd.DataFrame) -> None:
    """Without a column of withdrawn ratings, those that a row lacks are taken for them."""
    sums = ends.sum(axis=1)
    for place in sums.index[(sums != totals) if NOT_RATED in ends else (sums > totals)]:
        raise InputError(
            f"{place}: the counts add up to {sums[place]:,.0f}, but the row has "
            f"{totals[place]:,.0f} obligors. Correct the row."
        )
