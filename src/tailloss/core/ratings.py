"""Agencies' ratings, in S&P's spelling."""

import re
from collections.abc import Iterable
from functools import lru_cache

# Best first. Below B- the agencies' statistics pool the grades, as CCC.
SCALE = (
    "AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-",
    "BB+", "BB", "BB-", "B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C",
)  # fmt: skip
DEFAULTED = "D"
UNRATED = "NR"
RANKS = {rating: rank for rank, rating in enumerate((*SCALE, DEFAULTED))}

# Other scales: Moody's letters and numbers, DBRS's high and low, and the marks of default.
_LETTERS = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CC"}
_LETTERS |= dict.fromkeys(("DDD", "DD", "SD", "RD", "DEFAULT", "DEFAULTED"), DEFAULTED)
_NOTCHES = {"1": "+", "HIGH": "+", "H": "+", "+": "+", "3": "-", "LOW": "-", "L": "-", "-": "-"}
_NOTCHES |= {"PLUS": "+", "MINUS": "-"}
_RATING = re.compile(
    rf"(AAA|AA|A|BBB|BB|B|CCC|CC|C|D|{'|'.join(_LETTERS)})"
    r"(HIGH|LOW|PLUS|MINUS|[123HL+-])?(?:U|PI|SF|E|-PD)?"
)
_NOT_RATED = re.compile(
    r"\b(N\.?R|W\.?R|WD|PIF|UNRATED|NO[TN][ -]?RATED|NO RATING|WITHDRAWN?|DISC\w*|SUSP\w*)\b"
)
_OUTLOOK = (
    r"(?:STAB[IL]\w*|ST[AB]|NEG\w*|POS\w*|DEVELOPING|DEV|EVOLVING|(?:CREDIT)?WATCH|CW|RW[NPE]|RUR|"
)
_OUTLOOK += r"OUTLOOK|(?:UNDER|ON) REVIEW|ON WATCH|PRELIM\w*)\b"
_IN_BRACKETS = re.compile(r"\(((?:AAA?|BBB?|CCC)[+-]?|[AB][+-]|(?:AA?|BA?A?|CAA)[123])\)")
_REMARKS = re.compile(
    rf"\(.*?\)|[*↑↓▲▼].*|^\s*(?:S&P|MOODY'?S|FITCH|DBRS)\b:?|(?:\s[-:]\s*|\b){_OUTLOOK}.*"
)
_LONGEST = 200  # characters
_NO_RATING = ("", "-", "--", "NA", "N.A.", "NULL", "LD")

_SHORT_TERM = re.compile(r"A-[123]\+?|A1\+|(?:P|PRIME|F|R|V?MIG|SP|K)-?[1-5]\+?|NP|NOTPRIME")
# A country's mark stands before the letters (mxAAA), after a point (Aaa.mx) or in brackets.
_NATIONAL = re.compile(
    r"\b(?!aa|bb|cc|ba|ca|dd)[a-z]{2}(?:[ABC]{1,3}|Aaa?|Baa?)(?![A-Za-z])"
    r"|\b(?:[ABC]{1,3}|[ABC]aa?)[123+-]?\.(?:[a-z]{2}|[A-Z]{2})\b"
    r"|(?i:\b[ABC]{1,3}[+-]?\s?(?:\((?:exp|sf)\))?"
    r"\((?!sf|pi|cr|cw|rw.|exp|hyb|neg|pos|sta|dev|rur|low|ind?ic|lt|fc"
    r"|lc|sp|nr|wr|wd|[abc]+\))[a-z]{2,3}\))"
    r"|(?i:\b(?:CRISIL|ICRA|CARE|IND|ACUITE|HR)\W*[ABC]{1,3}\b|\bnational\b)"
    r"|(?<=[ABC+-])\|(?!nr|wr|na)[a-z]{2}\|"
)


@lru_cache(maxsize=4096)
def normal_rating(text: str) -> str:
    """Return S&P's spelling, without watch marks and outlooks.

    Several ratings in one text give the one that counts, any default gives D, and a withdrawn
    rating NR. A text on no known scale comes back in upper case, for a user's own table.
    """
    if len(text) > _LONGEST:  # the patterns would take long, and find no rating
        return text[:_LONGEST].upper()
    upper = re.sub("[−–—]", "-", text.upper()).strip()
    if _NATIONAL.search(text):
        return "".join(upper.split())
    # In BB/Stable/B, what follows the outlook is a short-term rating.
    upper = re.sub(rf"/\s*{_OUTLOOK}[^/]*/\s*[BC]$", "", upper).replace("N/A", "NA")
    upper = re.sub(r"\s*\((HIGH|LOW|H|L)\)", r"\1", upper)
    if not _NOT_RATED.search(upper):
        upper = _IN_BRACKETS.sub(r"/\1", upper)  # a second agency's, as in BBB+ (Baa3)
    labels = [_label(part) for part in re.split(r"[/;|,](?![^(]*\))", upper)]
    rated = [label for label in labels if label in RANKS]
    others = [label for label in labels if label not in (*RANKS, *_NO_RATING, UNRATED)]
    if rated and (labels[0] in RANKS or not others):
        return counted_rating(rated)
    if others:
        return others[0]
    return UNRATED if UNRATED in labels else ""


def counted_rating(ratings: Iterable[str]) -> str:
    """Return the second best, as in Basel: the worse of two, and the middle one of three.

    A default is a fact and no opinion, so one agency's counts.
    """
    ranked = sorted(ratings, key=RANKS.__getitem__)
    return DEFAULTED if ranked[-1] == DEFAULTED else ranked[:2][-1]


def other_scale(text: str) -> str | None:
    """Name the scale of a rating that looks like a long-term, global one, but is none."""
    if _NATIONAL.search(text):
        return "national"
    return "short-term" if _SHORT_TERM.match(normal_rating(text)) else None


def _label(part: str) -> str:
    if _NOT_RATED.search(part):
        return UNRATED
    words = _REMARKS.sub("", part).split()
    # Spaces may stand inside one rating, or between several.
    for pieces in (["".join(words)], words):
        matches = [match for piece in pieces if (match := _RATING.fullmatch(piece))]
        if matches and len(matches) == len(pieces):
            return counted_rating(_spelt(match[1], match[2]) for match in matches)
    return "".join(words)


def _spelt(letters: str, notch: str) -> str:
    letters = _LETTERS.get(letters, letters)
    notched = letters + _NOTCHES.get(notch, "")
    return notched if notched in RANKS else letters
