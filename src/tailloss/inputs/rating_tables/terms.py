"""The terms of a table of spreads or base rates, in years.

They are written as 5Y, 6M, 26W, 90D or 3-5Y, or as numbers whose unit is in a header or a title.
Bare numbers that look like months are refused.
"""

import re
from collections.abc import Iterable

import numpy as np

from tailloss.core.rating_tables import LONGEST_TERM
from tailloss.errors import InputError, first_few
from tailloss.inputs.tables.table import RawTable

_IN_A_YEAR = {"y": 1, "m": 12, "w": 52, "d": 365}
_UNIT_NAMES = {"m": "months", "w": "weeks", "d": "days"}
_UNIT = r"y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?|d|days?"
_NUMBER = r"\d+(?:[.,]\d+)?"
_TERM = re.compile(
    rf"(?i)(?P<before>{_UNIT})?[\s_]*(?:(?P<start>{_NUMBER})\s*(?:[-–]|to)\s*)?"
    rf"(?P<end>{_NUMBER})\+?[\s_(-]*(?P<after>{_UNIT})?[+)]?"
)
# "Term (months)" and "tenors in days", but not "average of 12 months" or "month end".
_STATED_UNIT = re.compile(
    rf"(?i)(?:^|\bin |[(\[/\\,:;] ?|(?:terms?|tenors?|maturit(?:y|ies)) )({_UNIT})"
    r"\s*(?:$|[)\],;/\\])"
    r"|\b(?:in |(?=\w+ to maturity))(months|weeks|days|years)\b"
)


def is_term(label: str) -> bool:
    """Whether a label reads like 5, 5Y, 6M or 3-5 years."""
    return bool(_TERM.fullmatch(label))


def stated_term_unit(texts: Iterable[str]) -> str | None:
    """Return the first letter of the unit that a header or title gives the terms."""
    said = (_STATED_UNIT.search(text.replace("_", " ")) for text in texts)
    return next(((unit[1] or unit[2])[0].lower() for unit in said if unit), None)


def in_years(table: RawTable, labels: Iterable[str], stated: str | None) -> list[float]:
    """Read each label by its own unit, or else the stated one. A range counts as its middle."""
    years, bare = [], []
    for label in labels:
        if not (term := _TERM.fullmatch(label)):
            raise InputError(f"{label!r} is not a term. Write years, such as 5 or 5Y, or 6M.")
        ends = [float(end.replace(",", ".")) for end in term.group("start", "end") if end]
        number = sum(ends) / len(ends)
        if not (own := term["after"] or term["before"]):
            bare.append(number)
        years.append(number / _IN_A_YEAR[(own or stated or "y")[0].lower()])
    if bare and stated in _UNIT_NAMES:
        text = f"terms are read as {_UNIT_NAMES[stated]}"
        table.note("term_unit", text, "If that is wrong, write them as 5Y or 6M.")
    elif bare and not stated and _are_no_years(np.array(bare)):
        raise InputError(
            f"the terms {first_few(f'{term:g}' for term in bare)} look like months or days, and "
            "not years. Write them as 12M, 90D or 12Y, or put the unit in the header."
        )
    return years


def _are_no_years(terms: np.ndarray) -> bool:
    """A curve in years has a point such as 2, 5 or 10. One in months steps by quarters."""
    by_quarters = ((terms % 3 == 0) | (terms == 1)).all() and (terms % 12 == 0)[terms > 0].any()
    return bool(by_quarters or terms.max() > LONGEST_TERM)
