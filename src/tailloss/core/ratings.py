"""Agencies' ratings, in S&P's spelling."""

import re

# Best first. Below B- the agencies' statistics pool the grades, as CCC.
SCALE = (
    "AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-",
    "BB+", "BB", "BB-", "B+", "B", "B-", "CCC+", "CCC", "CCC-", "CC", "C",
)  # fmt: skip


_MOODYS = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CC"}


_NOTCHES = {"1": "+", "2": "", "3": "-", "": ""}


_REMARKS = re.compile(r"\(.*?\)|[*/].*|\b(WATCH|CW|RW[NPE]|OUTLOOK|STABLE|NEG|POS).*")


def normal_rating(text: str) -> str:
    """S&P's spelling, without watch marks and outlooks."""
    rating = "".join(_REMARKS.sub("", re.sub("[−–]", "-", text.upper())).split())
    if moodys := re.fullmatch(r"(AAA|AA|A|BAA|BA|B|CAA|CA)([123]?)U?", rating):
        return _MOODYS.get(moodys[1], moodys[1]) + _NOTCHES[moodys[2]]
    return re.sub(r"(?<=[A-D+-])(U|PI|SF)$", "", rating)
