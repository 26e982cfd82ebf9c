"""A header's text, split into its name and what it says of the unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from tailloss.inputs.tables.currencies import (
    COMMON_CODES,
    SHARED_SIGNS,
    SIGN_PATTERN,
    SIGNS,
    known_code,
)
from tailloss.inputs.tables.vocabulary import AMOUNT_SCALES, RATE_DIVISORS
from tailloss.text import unescape_csv

_WORD = re.compile(rf"(?<![^\W_])(?:{SIGN_PATTERN})|[^\W_]+|[%€$£¥]", re.IGNORECASE)
_CODE = "|".join(COMMON_CODES)
# A scale written onto a currency, as in EURm, kEUR, TEUR and USD000.
_SCALE_AFTER = re.compile(rf"\b({_CODE})(k|m|mn|mm|bn|000s?)\b", re.IGNORECASE)
_SCALE_BEFORE = re.compile(rf"\b([kmt])((?:{_CODE})\b|€)", re.IGNORECASE)
_THOUSANDS = re.compile(r"\b1[,.' ](?=000)|(?<=000)['’](?=s)")
_OF_AN_AMOUNT = re.compile(r"amount|amt|value|exposure|^(ead|par|nominal|notional|face|mv)$")


@dataclass(frozen=True)
class Heading:
    """A header's text, its name without marks, and the marks."""

    text: str
    name: str
    divisor: int | None = None  # 100 for percent
    currency: str | None = None
    scale: float = 1.0


@lru_cache(maxsize=8192)
def parse_heading(text: str) -> Heading:
    """Split a header such as "Par Value (EUR m)" or "pd_pct"."""
    text = " ".join(unescape_csv(text.strip("\ufeff")).split())
    spaced = _SCALE_AFTER.sub(r"\1 \2", _THOUSANDS.sub("", text).replace("_", " "))
    spaced = _SCALE_BEFORE.sub(lambda m: f"{m[1].lower().replace('t', 'k')} {m[2]}", spaced)
    words: list[str] = []
    currencies: dict[str, str] = {}
    divisor = None
    scale = 1.0
    for written in _WORD.findall(spaced):
        word = written.casefold()
        if word in RATE_DIVISORS:
            divisor = RATE_DIVISORS[word]
        elif code := _currency(written, "".join(words), text):
            currencies[written] = code
        elif words and word in AMOUNT_SCALES:
            scale *= AMOUNT_SCALES[word]
        elif word != "in" and not (words and word == "x"):
            words.append(word)
    certain = [code for written, code in currencies.items() if written not in SHARED_SIGNS]
    currency = next(iter(certain or currencies.values()), None)
    return Heading(text, "".join(words), divisor, currency, scale)


def names_of(spellings: str) -> list[str]:
    """Return the names of a list of headers, as the vocabulary writes one."""
    return [parse_heading(text).name for text in re.split("[,;] ", spellings)]


def _currency(word: str, name_so_far: str, text: str) -> str | None:
    upper = word.upper()
    if upper in SIGNS or upper in COMMON_CODES:
        # In front, it marks only an amount: USD Exposure, but not USD Cash.
        is_mark = name_so_far or _OF_AN_AMOUNT.search(text.casefold())
        return SIGNS.get(upper, upper) if is_mark else None
    may_be_code = (len(word) == 3 and word.isupper()) or upper in ("EURO", "EUROS")
    return known_code(word) if may_be_code and _OF_AN_AMOUNT.search(name_so_far) else None
