"""Counts of obligors and defaults by year and grade, checked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.core.ratings import SCALE, normal_rating
from tailloss.errors import InputError, first_few

COLUMNS = ("year", "rating", "obligors", "defaults")
FEWEST_YEARS = 5

SHIPPED_NAME = "S&P's corporate defaults"
SHIPPED_CREDIT = "Source: ESMA CEREP; tables transformed by Contraste."

# Agencies pool their lowest grades, as in CCC/C, Caa-C or Ca-C. The pool goes by its first letter.
_POOLED_LOWEST = re.compile(r"(CCC|CAA|CC|CA)\s*(?:(?:[-–/_]|TO)\s*(?:CC|CA|C)|(?:AND|&) BELOW)")
_CALENDAR = (1800, 2200)
_MOST_OBLIGORS = 10**9


@dataclass(frozen=True, eq=False)
class History:
    """How many obligors began each year in each grade, and how many of them defaulted in it.

    Attributes
    ----------
    years, grades
        Earliest first, and best first.
    obligors, defaults
        Years by grades. A grade that a year lacks has no obligors.
    name
        What to call it in a sentence.
    shipped
        Whether it is the history that comes with tailloss.
    """

    years: tuple[int, ...]
    grades: tuple[str, ...]
    obligors: Floats
    defaults: Floats
    name: str = "the history"
    shipped: bool = False

    @property
    def mean_rates(self) -> Floats:
        """Each grade's unweighted mean of its yearly default rates."""
        return mean_rates(self.obligors, self.defaults)

    @property
    def period(self) -> str:
        """The first and the last year."""
        return f"{self.years[0]}-{self.years[-1]}"

    @property
    def described(self) -> str:
        """The name with the period."""
        return f"{self.name} of {self.period}" if self.shipped else f"{self.name} ({self.period})"

    def with_defaults(self) -> "History":
        """Keep the grades that have a default in some year."""
        return self.of_grades(np.flatnonzero(self.defaults.any(axis=0)).tolist())

    def of_grades(self, kept: list[int]) -> "History":
        """Keep the grades at these places."""
        return replace(
            self,
            grades=tuple(self.grades[place] for place in kept),
            obligors=self.obligors[:, kept],
            defaults=self.defaults[:, kept],
        )


def nearest_grade(rating: str, grades: Sequence[str]) -> str:
    """The rating itself, else its letter, else the nearest of `grades`; the worse at a tie."""
    for own in (rating, rating.rstrip("+-")):
        if own in grades:
            return own
    place = SCALE.index(rating)
    return min(reversed(grades), key=lambda grade: abs(SCALE.index(grade) - place))


def mean_rates(obligors: Floats, defaults: Floats) -> Floats:
    """Average the yearly rates over the years that have the grade. It is 0 if none has."""
    rates = defaults / np.maximum(obligors, 1)
    return rates.sum(axis=-2) / np.maximum((obligors > 0).sum(axis=-2), 1)


def checked_history(frame: pd.DataFrame, name: str, shipped: bool = False) -> History:
    """Check a row per year and grade. The frame's index names each row in a message."""
    if missing := [column for column in COLUMNS if column not in frame]:
        raise InputError(
            f"A history needs the columns year, rating, obligors and defaults, and {name} lacks "
            f"{first_few(missing)}."
        )
    rows = pd.DataFrame({"grade": grades_in(frame["rating"])})
    for column in ("year", "obligors", "defaults"):
        rows[column] = whole_numbers(frame[column]).to_numpy()
    _check_rows(rows)
    rows = rows[rows["obligors"] > 0]
    years = sorted(int(year) for year in rows["year"].unique())
    check_years(years, name)
    if not rows["defaults"].any():
        raise InputError(f"There is no default in {name}, so nothing can be fitted to it.")
    grades = sorted(rows["grade"].unique(), key=SCALE.index)
    wide = rows.pivot(index="year", columns="grade").fillna(0)
    obligors = wide["obligors"][grades].to_numpy(dtype=float)
    defaults = wide["defaults"][grades].to_numpy(dtype=float)
    for place in np.flatnonzero((obligors == defaults).all(axis=0)):
        raise InputError(
            f"In {name} every obligor rated {grades[place]} defaults in every year. Check the "
            "columns obligors and defaults, or leave that grade out."
        )
    return History(tuple(years), tuple(grades), obligors, defaults, name, shipped)


def grades_in(ratings: pd.Series) -> pd.Series:
    """Spell each grade as S&P does. The index names the row of one that is refused."""
    grades = []
    for place, text in ratings.items():
        if pd.isna(text):
            raise InputError(f"{place}: the rating is missing.")
        pooled = _POOLED_LOWEST.fullmatch(str(text).strip().upper())
        label = pooled[1] if pooled else str(text)
        # In holdings these would be two agencies' views of one issuer, and the worse would count.
        if len({normal_rating(part) for part in re.split("[/;|,]", label)} & set(SCALE)) > 1:
            raise InputError(
                f"{place}: the rating {str(text)!r} names several grades. Give each its own row, "
                "or name the one that stands for them."
            )
        grade = normal_rating(label)
        if grade not in SCALE:
            raise InputError(
                f"{place}: the rating {str(text)!r} is not a known grade. Use AAA to C, by letter "
                "or by notch, or Moody's spelling. Leave out totals and obligors without a rating."
            )
        grades.append(grade)
    return pd.Series(grades, index=ratings.index, dtype="str")


def whole_numbers(cells: pd.Series) -> pd.Series:
    """Refuse a cell that is no count. The index names its row."""
    values = pd.to_numeric(cells.astype(object), errors="coerce").astype(float)
    valid = np.isfinite(values) & (values >= 0) & (values == values.round())
    for place, cell in cells[~valid.to_numpy()].items():
        fault = "is missing" if pd.isna(cell) else f"is {cell}"
        raise InputError(f"{place}: {cells.name} must be a whole number, 0 or more, but {fault}.")
    return values


def check_years(
    years: list[int], name: str, fewest: int = FEWEST_YEARS, wanted: str = "a correlation"
) -> None:
    """Refuse too few years. Those such as 98, 99, 00 would sort wrongly, and are refused too."""
    if len(years) < fewest:
        raise InputError(
            f"Too few years: {name} has {len(years)}, and {wanted} needs at least {fewest}."
        )
    first, last = _CALENDAR
    strange = [str(year) for year in years if not first <= year <= last]
    is_numbered = years[-1] - years[0] == len(years) - 1
    if strange and not is_numbered:
        raise InputError(
            f"In {name} these are not calendar years: {first_few(strange)}. Write each year with "
            "four digits, or number the years without a gap."
        )


def _check_rows(rows: pd.DataFrame) -> None:
    for row in rows[rows["obligors"] > _MOST_OBLIGORS].itertuples():
        raise InputError(
            f"{row.Index}: {row.obligors:,.0f} is too many obligors. A history needs counts, not "
            "amounts of money."
        )
    for row in rows[rows["defaults"] > rows["obligors"]].itertuples():
        raise InputError(
            f"{row.Index}: {row.grade} has more defaults ({row.defaults:,.0f}) than obligors "
            f"({row.obligors:,.0f}) in {row.year:.0f}. Correct the row."
        )
    refuse_repeats(rows)


def refuse_repeats(rows: pd.DataFrame) -> None:
    """Refuse a second row for one year and grade. The index names it."""
    for row in rows[rows.duplicated(["year", "grade"])].itertuples():
        raise InputError(
            f"{row.Index}: the year {row.year:.0f} is repeated for {row.grade}. Keep one row for "
            "each year and grade, or add their counts up."
        )
