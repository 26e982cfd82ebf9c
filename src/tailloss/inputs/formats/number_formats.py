"""What a spreadsheet's number format says of the number."""

import re

from tailloss.inputs.formats.cells import FRACTION, NUMBER, PERCENT
from tailloss.inputs.tables.currencies import COMMON_CODES, SIGN_PATTERN, SIGNS

_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_CURRENCY = re.compile("|".join([*COMMON_CODES, SIGN_PATTERN]))


def mark_of(number_format: str) -> str:
    """Return the mark for a number that is shown in this format."""
    if "%" not in number_format:
        return NUMBER
    return FRACTION if "%" in _LITERALS.sub("", number_format) else PERCENT


def currency_of(number_format: str) -> str | None:
    """Return the code of the currency that the format shows, if it shows one."""
    shown = re.sub(r'\[\$|["\\]|_.', "", number_format)
    return SIGNS.get(found[0], found[0]) if (found := _CURRENCY.search(shown)) else None
