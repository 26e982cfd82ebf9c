"""Hold a transition matrix to one year, by what its file says and by its PDs."""

import re

import pandas as pd

from tailloss.core.rating_tables import DEFAULT
from tailloss.errors import InputError
from tailloss.inputs.rating_tables import grid
from tailloss.inputs.tables.table import RawTable
from tailloss.valuation.transitions import transitions_of

_NUMBERS = "one two three four five six seven eight nine ten twelve fifteen eighteen twenty"
# "The last 20 years" and "40 years of data" are the sample, and "third quarter" is a date.
_PERIOD = re.compile(
    r"(?i)(?<!last )(?<!past )(?<![\w.,-])"
    rf"(?:(?:\d\d?(?:[.,]\d+)?|\d+(?=[ -]?days?)|{_NUMBERS.replace(' ', '|')}|multi|half(?: a)?)"
    r"[ -]?(?:y|yrs?|years?|m|mo|months?|quarters?|days?|jahre?s?|ans?)(?! of)"
    r"|(?:semi|bi)[ -]?annual(?:ly)?|half[ -]yearly|quarterly|monthly|weekly"
    r"|(?<!first )(?<!second )(?<!third )(?<!fourth )(?<!\d[a-z]{2} )quarter(?![ -]?(?:end|\d))"
    r"|annual(?:ly|i[sz]ed)?(?!.*(?:study|report|review))|yearly)\b"
)
_ONE_YEAR = re.compile(
    r"(?i)(1([.,]0+)?|one)[ -]?[yja]\w*|(12|twelve)[ -]?m\w*|(4|four)[ -]?q\w*|36[056][ -]?d\w*"
)
_ANNUAL = re.compile(r"(?i)annual|yearly")  # this may be said of the publication
# These say how long the sample is, or how often it is published.
_OF_THE_SAMPLE = re.compile(
    r"(?i)\w+[ -]years? average(?=.*(year|annual|month))|(?<=\d{4}),? \(?\d+ years\)?"
    r"|\w+ly (update|report|review|edition)"
)
_HORIZON = re.compile(r"(?i)(?:time )?(?:horizon|period|tenor|term|(?=years|months))(.*)")
_HORIZON_LINE = re.compile(r"(?i)\b(years|months|quarters|days)\)?[:= ]+([\d.]+)$")

_USUAL_PDS = (0.4, 3)  # as multiples of S&P's long-run rates
# The share of issuers that keep their letter, in any one year of S&P's from 2000 to 2025, is above
# the first of these for the median rating, and below the second for the least stable one.
_KEEP_THEIR_LETTER = (0.75, 0.93)
_FEWEST_RATINGS = 3
_REMEDY = 'Give a one-year matrix. If it is one, write "One-year transitions" in a line above it.'


def check_stated_period(table: RawTable, words: list[str]) -> bool:
    """Refuse a matrix that is said to be of another period. Tell if it says one year."""
    for lines in ([*_horizons(table), *words], grid.lines_of(table.around.remarks)):
        texts = [_HORIZON_LINE.sub(r" \2 \1", re.sub("[_–‑]", " ", line)) for line in lines]
        texts = [_OF_THE_SAMPLE.sub("", text) for text in texts]
        # A line's first period is the matrix's, as in "12-month rates from monthly cohorts".
        periods = [said[0] for text in texts if (said := _PERIOD.search(text))]
        if periods and _ONE_YEAR.fullmatch(periods[0]):
            return True
        for period in periods:
            if not (_ONE_YEAR.fullmatch(period) or _ANNUAL.match(period)):
                raise InputError(f"{table.name} says that its period is {period!r}. {_REMEDY}")
        if periods:
            return True
    return False


def _horizons(table: RawTable) -> list[str]:
    """Put a column such as Horizon (months) in words."""
    said = []
    for field in table.cells:
        if header := _HORIZON.match(table.headings[field].text):
            unit = "months" if "month" in header[1].lower() else "years"
            said += [f"{cell[:40]} {unit}" for cell in table.cells[field].unique()]
    return said


def check_pds(table: RawTable, matrix: pd.DataFrame, is_one_year: bool) -> None:
    """Note PDs far from a year's. If ratings also move at another period's pace, refuse them."""
    shipped = transitions_of(None)
    usual = pd.Series(shipped.pd, shipped.ratings).drop("CCC")  # whose PD levels off with time
    ratings = matrix.index.intersection(usual.index)
    if ratings.empty:
        return
    ratio = matrix.loc[ratings, DEFAULT].sum() / usual[ratings].sum()
    if _USUAL_PDS[0] <= ratio <= _USUAL_PDS[1]:
        return
    letters = matrix.columns.str.rstrip("+-")
    kept = pd.Series([matrix.loc[r, letters == r.rstrip("+-")].sum() for r in ratings])
    fewest, most = _KEEP_THEIR_LETTER
    text = f"its PDs are {ratio:.2g} times S&P's long-run rates for one year"
    moves_agree = kept.median() < fewest if ratio > 1 else ratio > 0 and kept.min() > most
    if moves_agree and len(ratings) >= _FEWEST_RATINGS and not is_one_year:
        period = "several years" if ratio > 1 else "a few months"
        raise InputError(
            f"{table.name} looks like a matrix of {period}: {text}, and {kept.median():.0%} of "
            f"issuers keep their letter. {_REMEDY}"
        )
    table.note("matrix_period", text, "Check that the matrix is for one year.")
