"""Transition matrices and curves by rating, checked and put in one form."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.ratings import SCALE, normal_rating
from tailloss.errors import InputError, first_few, is_real, require, shortened

if TYPE_CHECKING:
    import pandas as pd

DEFAULT = "D"
NOT_RATED = "NR"
# Eight percentages printed to one decimal miss 100 by up to about this much.
ROW_ROUNDING = 0.003
LONGEST_TERM = 100  # years

_CELL_ROUNDING = 0.0005  # how far below 0 a cell may be that was made to fill its row
_LOWEST_SPREAD = -0.01  # the best ratings can yield a little less than swaps
_WHOLES = (1, 100, 1000, 10_000)
_SYNONYMS = {
    **dict.fromkeys(("DEF", "DEFAULT", "DEFAULTS", "DEFAULTED", "SD", "RD"), DEFAULT),
    **dict.fromkeys(("", "WR", "WD", "N.R.", "NOTRATED", "UNRATED", "WITHDRAWN"), NOT_RATED),
}
_POOLED_GRADES = re.compile(r"(?i)(CCC|CAA|CC|CA)\s*([-–/&]|to|and|or)\s*(C+|below|lower)")


def state_name(label: object) -> str:
    """Spell a label as S&P does. A pool such as "Caa-C" takes the name of its best grade."""
    pool = _POOLED_GRADES.fullmatch(str(label).strip())
    name = normal_rating(pool[1] if pool else str(label))
    return _SYNONYMS.get(name, name)


def checked_transitions(matrix: "pd.DataFrame") -> "pd.DataFrame":
    """Return a row for each rating, best first, with the same columns and then default.

    The default column is kept as given. The other ratings share what is left of 1, and with it
    the withdrawn ratings and the rounding.
    """
    matrix = by_state(matrix)
    refuse_transposed(matrix)
    matrix = _by_rating("transitions", matrix.mask((matrix < 0) & (matrix > -_CELL_ROUNDING), 0.0))
    ratings = list(matrix.index)
    if DEFAULT not in matrix:
        raise InputError(f"transitions needs a column {DEFAULT}, for default.")
    if unpaired := sorted(set(ratings) ^ (set(matrix.columns) - {DEFAULT, NOT_RATED})):
        raise InputError(
            f"transitions must have each rating as a row and as a column, and {first_few(unpaired)}"
            " is only one of them."
        )
    for rating, row in matrix.iterrows():
        if not (row >= 0).all():
            raise InputError(f"transitions: the row {rating} has a negative or missing cell.")
        if not abs(row.sum() - 1) <= ROW_ROUNDING:
            raise InputError(
                f"transitions: the row {rating} adds up to {row.sum():.6g}, not 1. Give fractions, "
                f"and put withdrawn ratings in a column {NOT_RATED}."
            )
        if row[ratings].sum() == 0 or row[DEFAULT] >= 1:
            raise InputError(f"transitions: no issuer in the row {rating} survives the year.")
    ratings = _best_first(matrix[DEFAULT])
    return with_default_rates(matrix.loc[ratings, ratings], matrix.loc[ratings, DEFAULT])


def by_state(matrix: "pd.DataFrame") -> "pd.DataFrame":
    """Return a matrix's numbers, with its rows and columns in S&P's spelling."""
    matrix = _numbers("transitions", matrix)
    return matrix.set_axis(_state_names("transitions", "column", matrix.columns), axis=1)


def nearest_whole(sums: "pd.Series") -> int:
    """Return what the sums are shares of, if they are shares: 1, 100, 1,000 or 10,000."""
    middle = np.clip(sums.median(), 1e-9, 1e9)
    return min(_WHOLES, key=lambda whole: abs(np.log(middle / whole)))


def refuse_transposed(matrix: "pd.DataFrame") -> None:
    """Refuse a matrix, in any unit, whose columns are the ratings at the start."""
    ends = [DEFAULT, NOT_RATED]
    ratings = matrix.index.intersection(matrix.columns).difference(ends)
    if ratings.empty:
        return
    rows, columns = (
        (abs(sums / nearest_whole(sums) - 1) <= ROW_ROUNDING).mean()
        for sums in (matrix.loc[ratings].sum(axis=1), matrix[ratings].sum())
    )
    leave = matrix.reindex([DEFAULT])[ratings].sum(axis=None)
    enter = matrix.reindex(columns=[DEFAULT]).loc[ratings].sum(axis=None)
    # Counts add up to no whole either way. Then default tells, which few issuers leave.
    if columns > max(rows, 0.5) and (leave or not enter):
        cause = "its columns add up to the whole, and its rows do not"
    elif leave > enter and rows <= max(columns, 0.5):
        cause = f"more issuers leave {DEFAULT} than enter it"
    else:
        return
    raise InputError(
        f"transitions is the wrong way round, since {cause}: transpose it, so that each row "
        '("from") is a rating at the start.'
    )


def _best_first(pds: "pd.Series") -> list[str]:
    """Internal grades have no known order, so their PDs check the one that they come in."""
    grades = list(pds.index)
    if set(grades) <= set(SCALE):
        return grades
    is_numbered = all(grade.isdecimal() for grade in grades)
    if is_numbered:
        grades.sort(key=float)
    half = len(grades) // 2
    if pds[grades[:half]].sum() <= pds[grades[::-1][:half]].sum():
        return grades
    if not is_numbered:
        raise InputError(
            f"transitions: the PDs fall from {grades[0]} to {grades[-1]}. Put the best grade first."
        )
    return grades[::-1]


def with_default_rates(moves: "pd.DataFrame", default_rates: "pd.Series") -> "pd.DataFrame":
    """Scale the `moves` between ratings so that each row adds up to 1 with its default rate."""
    scale = (1 - default_rates) / moves.sum(axis=1)
    scale = scale.mask(abs(scale - 1) < 1e-12, 1.0)  # so that checking twice changes no digit
    return moves.mul(scale, axis=0).assign(**{DEFAULT: default_rates})


def checked_spreads(spreads: "pd.DataFrame") -> "pd.DataFrame":
    """Return a row for each rating, best first, and a column for each term, without gaps."""
    spreads = _by_rating("spreads", _numbers("spreads", spreads))
    spreads.columns = _terms("spreads", spreads.columns)
    spreads = spreads.sort_index(axis=1)
    for rating, row in spreads.iterrows():
        given = row.dropna()
        if given.empty:
            raise InputError(f"spreads: the row {rating} is empty.")
        if not (valid := given.between(_LOWEST_SPREAD, 1)).all():
            raise InputError(
                f"spreads must be fractions from {_LOWEST_SPREAD:g} to 1, such as 0.012 for 120 "
                f"basis points, but {rating} has {given[~valid].iloc[0]:g}."
            )
        spreads.loc[rating] = np.interp(spreads.columns, given.index, given)
    return spreads


def checked_base_rate(
    rate: "float | pd.Series | pd.DataFrame",
) -> "float | pd.Series | pd.DataFrame":
    """Return one rate, rates by rising term, or such rates for rising dates and without gaps."""
    rule = "a fraction from -0.1 to 0.5, such as 0.04 for 4%"
    if is_real(rate):
        require("base_rate", rate, -0.1 <= rate <= 0.5, rule)
        return float(rate)
    import pandas as pd

    is_dated = isinstance(rate, pd.DataFrame) and isinstance(rate.index, pd.DatetimeIndex)
    is_table = is_dated or isinstance(rate, pd.Series)
    if isinstance(rate, float) or not is_table or rate.empty:
        raise InputError(
            "base_rate must be a number, a Series by years, or a DataFrame of dates by years, not "
            f"{shortened(repr(rate))}."
        )
    cells = pd.unique(rate.to_numpy().ravel())
    for value in cells[pd.notna(cells)] if is_dated and pd.notna(cells).any() else cells:
        require("base_rate", value, is_real(value) and -0.1 <= value <= 0.5, rule)
    if isinstance(rate, pd.Series):
        return pd.Series(rate.to_numpy(dtype=float), _terms("base_rate", rate.index)).sort_index()
    curves = rate.astype(float).set_axis(_terms("base_rate", rate.columns), axis=1)
    curves = curves.dropna(how="all").sort_index().sort_index(axis=1)
    return curves.interpolate("index", axis=1, limit_direction="both")


def _numbers(name: str, table: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    if not isinstance(table, pd.DataFrame) or table.empty:
        raise InputError(f"{name} must be a DataFrame with a row for each rating.")
    try:
        values = table.to_numpy(dtype=float, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold numbers, with ratings as its index: {error}."
        ) from error
    return pd.DataFrame(values, _state_names(name, "row", table.index), table.columns)


def _by_rating(name: str, table: "pd.DataFrame") -> "pd.DataFrame":
    ratings = [rating for rating in table.index if rating not in (DEFAULT, NOT_RATED)]
    if not ratings:
        raise InputError(f"{name} has no row for a rating.")
    if set(ratings) <= set(SCALE):
        ratings.sort(key=SCALE.index)
    return table.loc[ratings]


def _state_names(name: str, axis: str, labels: Iterable[object]) -> list[str]:
    names = [state_name(label) for label in labels]
    if repeated := sorted(state for state, count in Counter(names).items() if count > 1):
        raise InputError(f"{name} has more than one {axis} for {first_few(repeated)}.")
    return names


def _terms(name: str, labels: "pd.Index") -> Floats:
    import pandas as pd

    years = np.asarray(pd.to_numeric(labels, errors="coerce"), dtype=float)
    if not ((years >= 0) & (years <= LONGEST_TERM)).all() or len(set(years)) < len(years):
        raise InputError(
            f"The terms of {name} must be different numbers of years, up to {LONGEST_TERM}, not "
            f"{first_few(labels)}."
        )
    return years
