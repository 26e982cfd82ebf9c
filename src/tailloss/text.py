"""Users' text: its words, and how it stays text in every format."""

import re
import unicodedata

# A spreadsheet takes a cell that starts with one of these for a formula. Text that already
# starts with apostrophes before one gets another, so that the escape can always be undone.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")


def escape_csv(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_csv(text: str) -> str:
    """Undo `escape_csv`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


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


def printable(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", " ", text)
