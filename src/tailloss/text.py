"""Users' text: its words, and how it stays text in every format."""

import re
import unicodedata

# A spreadsheet takes a cell that starts with one of these signs for a formula. Where its separator
# is a semicolon or a tab, it ignores our quotes, and a cell also starts after one or on a new line.
# Text that already has apostrophes there gets another, so that the escape can always be undone.
_START = r"(?<![^;\t\r\n])"
_FORMULA = r"""(?=(?:['"]|[^\S\t\r\n])*[=+\-@\t\r])"""
_TO_ESCAPE = re.compile(_START + _FORMULA)
_ESCAPE = re.compile(f"{_START}'{_FORMULA}")


def escape_csv(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return _TO_ESCAPE.sub("'", text)


def unescape_csv(text: str) -> str:
    """Undo `escape_csv`."""
    return _ESCAPE.sub("", text)


class _SpaceUnlessLetterOrDigit(dict[int, str]):
    """A table for `str.translate`, filled as characters turn up."""

    def __missing__(self, code: int) -> str:
        # Marks are the vowels of Thai and Indic scripts, so they count as letters.
        kept = unicodedata.category(chr(code))[0] in "LMN"
        return self.setdefault(code, chr(code) if kept else " ")


_SPACES = _SpaceUnlessLetterOrDigit()


def upper_words(name: str) -> list[str]:
    """Split a name, in upper case, at whatever is not a letter or digit."""
    return unicodedata.normalize("NFC", name.upper()).translate(_SPACES).split()


def plain_name(name: str) -> str:
    """Write a name so that its case and its punctuation do not count."""
    return " ".join(upper_words(name))


def printable(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text)
