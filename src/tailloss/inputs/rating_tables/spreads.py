"""Read spreads by rating and term. Their size checks their unit, or tells it.

A stated unit is refused if it puts a junk rating under 20 bp, or investment grade over 25%.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.notes import Note
from tailloss.core.rating_tables import checked_spreads, state_name
from tailloss.core.ratings import RANKS, SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.market import numbers_of, one_table
from tailloss.inputs.rating_tables import grid
from tailloss.inputs.rating_tables.terms import in_years, is_term, stated_term_unit
from tailloss.inputs.rating_tables.yields import as_spreads, is_government
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import UNIT_NAMES

TERM_HEADERS = [
    f"{word} {unit}".strip()
    for word in ("Term", "Tenor", "Maturity", "")
    for unit in ("", "Years", "Months", "Weeks", "Days")
    if word or unit
] + [f"{unit} to Maturity" for unit in ("Years", "Months", "Days")]
_SCHEMA = Schema(
    "spreads",
    (("rating",),),
    ("maturity", "spread"),
    {
        "maturity": ", ".join(TERM_HEADERS),
        "spread": "Spread, OAS, Credit Spread, Z-Spread; "
        "Yield, YTM, YTW, Effective Yield, Yield to Maturity, Yield to Worst",
    },
    label="rating",
    numbered_series=True,
)
_KIND_WORDS = re.compile(r"(?i)[\s_]*(?<![a-z])(spreads?|oas|(?<!high )yields?|yt[mw])(?![a-z])_?")
# The widest spread of a table in each unit, if it stops at investment grade and if it goes on.
_WIDEST_OF_THE_BEST = {1: (0, 0.1), 100: (0.1, 8), 10_000: (15, 2000)}
_WIDEST = {1: (0, 1), 100: (1, 40), 10_000: (100, 10_000)}
_NARROWEST_JUNK = 0.002
_WIDEST_INVESTMENT_GRADE = 0.25
_LIKE_A_YIELD = 0.03


def read_spreads(
    paths: Sequence[Path], options: FileOptions, limits: SizeLimits
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the checked spreads in fractions, ratings by years, and notes on the reading."""
    table, subheadings = grid.with_numbers(one_table(paths, _SCHEMA, options, limits))
    headers = [table.headings[f].text for f in ("spread", "maturity") if f in table.cells]
    words = [*headers, *grid.captions(table), *subheadings]
    remarks = grid.lines_of(table.around.remarks)
    term_unit = stated_term_unit([*words, *remarks])
    numbers, divisors = _ratings_by_terms(table, options)
    is_riskless = np.array([is_government(label) for label in numbers.index])
    labels = [*numbers.index[~is_riskless], *numbers.columns]
    with grid.named_after(table):
        years = in_years(table, map(_bare, numbers.columns), term_unit)
        numbers = numbers.set_axis(years, axis=1).rename(index=_bare)
        is_used = _is_used(table, numbers.index, is_riskless)
        stated = grid.unit_in(words) or grid.unit_in(remarks)
        divisor = stated or _likely_divisor(table, numbers[is_used], divisors[is_used])
        rates = numbers / np.where(np.isnan(divisors), divisor, divisors)
        spreads = as_spreads(table, rates[is_used], rates[is_riskless], [*labels, *words])
        _check_size(table, spreads)
        if len(gapped := spreads.index[spreads.isna().any(axis=1)]):
            text = f"empty cells of {first_few(gapped)} are filled from the terms beside them"
            table.note("filled_spreads", text, "Give a spread for every term.")
        return checked_spreads(spreads), list(table.notes)


def _ratings_by_terms(table: RawTable, options: FileOptions) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the numbers, and the divisor of each whose cell or labels state a unit."""
    is_long = "spread" in table.cells
    fields = ["spread"] if is_long else table.series
    own = pd.DataFrame({field: _cell_divisors(table, field) for field in fields})
    numbers = numbers_of(table, fields, options)
    if numbers.empty:
        raise InputError(f"{table.name} has no spreads. It needs ratings by terms, in years.")
    pair = [numbers, own[numbers.columns]]
    if is_long:
        terms = pd.Series("1Y", table.cells.index)  # one spread for all terms
        if "maturity" in table.cells:
            terms = grid.labels_in(table, "maturity")
        pair = [grid.spread_out(table, frame, terms) for frame in pair]
    else:
        down = grid.labels_in(table, "rating")
        across = [table.headings[field].text for field in numbers]
        pair = [frame.set_axis(down).set_axis(across, axis=1) for frame in pair]
        if _has_terms_down(table, list(down), across):
            pair = [frame.T for frame in pair]
    numbers, own = (frame[pair[0].notna().any(axis=1).to_numpy()] for frame in pair)
    divisors = own.to_numpy(dtype=float)
    for labels, shape in ((numbers.columns, (1, -1)), (numbers.index, (-1, 1))):
        stated = np.array([grid.unit_in([label]) for label in labels], dtype=float)
        divisors = np.where(np.isnan(divisors), stated.reshape(shape), divisors)
    return numbers, divisors


def _cell_divisors(table: RawTable, field: str) -> pd.Series:
    """Find the cells that state their unit, and take "bp" out of them."""
    cells = table.cells[field]
    table.cells[field] = cells.str.replace(r"(?i)\s*bps?$", "", regex=True)
    column = NumberColumn(table, field)
    divisors = pd.Series(np.nan, cells.index).mask(cells != table.cells[field], 10_000)
    return divisors.mask(column.is_percent | column.is_fraction, 1)  # these are read as fractions


def _has_terms_down(table: RawTable, down: list[str], across: list[str]) -> bool:
    if any(_is_rating(_bare(label)) for label in across):
        return True
    if not all(is_term(_bare(label)) for label in down):
        return False
    # Internal grades may be numbers, as terms are. Then a unit or the corner tells them apart.
    corner = table.headings["rating"].text
    is_named = re.match(r"(?i)term|tenor|maturit|years|months|weeks|days", corner)
    return bool(is_named or all(re.search(r"(?i)\d\W*[ymwd]", label) for label in down))


def _bare(label: str) -> str:
    return grid.tidied(_KIND_WORDS.sub("", grid.without_unit(label)))


def _is_rating(label: str) -> bool:
    return state_name(label) in SCALE


def _is_used(table: RawTable, labels: pd.Index, is_riskless: np.ndarray) -> np.ndarray:
    """Among agencies' ratings, a row such as Index is no spread. Internal grades all stay."""
    if is_riskless.all():
        raise InputError("it has no row for a rating.")
    rated = np.array([_is_rating(label) for label in labels]) & ~is_riskless
    if rated[~is_riskless].mean() <= 0.5:
        return ~is_riskless
    if len(others := labels[~rated & ~is_riskless]):
        text = f"not a rating, and not used: {first_few(others)}"
        table.note("unused_rows", text, "If it is one, spell it as S&P does.", [])
    return rated


def _is_investment_grade(labels: pd.Index) -> np.ndarray:
    return np.array([RANKS.get(state_name(label), np.inf) <= RANKS["BBB-"] for label in labels])


def _likely_divisor(table: RawTable, numbers: pd.DataFrame, stated: np.ndarray) -> float:
    """Return the unit of the cells that state none."""
    is_given = numbers.notna().to_numpy()
    is_bare = np.isnan(stated) & is_given
    if not is_bare.any():
        return stated[is_given][0]
    if (is_given & ~is_bare).any():
        row = numbers.index[is_bare.any(axis=1)][0]
        raise InputError(f"a spread of {row} has no unit, and others have. Write it for all.")
    widest = numbers.max(axis=None)
    ranges = _WIDEST_OF_THE_BEST if _is_investment_grade(numbers.index).all() else _WIDEST
    for divisor, (low, high) in ranges.items():
        if low <= widest < high:
            if divisor > 1:
                text = f"read as {UNIT_NAMES[divisor]}, since the widest is {widest:g}"
                table.note("spread_unit", text, "Write (bp) or (%) in the header.")
            return divisor
    raise InputError(
        f"the widest spread is {widest:g}, which does not show its unit. Write (bp) or (%) in the "
        "header."
    )


def _check_size(table: RawTable, spreads: pd.DataFrame) -> None:
    """Refuse a unit that makes the spreads a hundred times too wide or too narrow."""
    widest = spreads.max(axis=1)
    is_good = _is_investment_grade(spreads.index)
    is_junk = np.array([_is_rating(label) for label in spreads.index]) & ~is_good
    # One token spread for all ratings, which switches revaluation off, is meant.
    too_narrow = is_junk & (widest < _NARROWEST_JUNK) & (widest > widest.min())
    for rating, spread in widest[
        too_narrow | is_good & (widest > _WIDEST_INVESTMENT_GRADE)
    ].items():
        raise InputError(
            f"{rating} would have a spread of {10_000 * spread:,.6g} basis points, which no such "
            "bond has. Correct the unit, as (bp) or (%) in the header."
        )
    if (narrowest := spreads[is_good].min(axis=None)) > _LIKE_A_YIELD:
        text = f"even the narrowest spread of investment grade is {narrowest:.1%}, as in a crisis"
        table.note("wide_spreads", text, "If these are yields, subtract the riskless rate.")
