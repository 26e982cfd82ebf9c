"""The name key of Kerkkonen (2026), chapter 4."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd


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


def thesis_keys(names: pd.Series, suffixes: Iterable[str]) -> pd.Series:
    """Upper case, letters and digits only, and without legal suffixes wherever they stand.

    Parameters
    ----------
    names
        Company names.
    suffixes
        Words or phrases to drop. They are read like names, so ``L.P.`` drops ``L P``.

    Returns
    -------
    pandas.Series
        Keys on the index of `names`. Where nothing is left the key is missing, and must not
        be joined or grouped on.
    """
    phrases = {" ".join(upper_words(suffix)) for suffix in suffixes} - {""}
    longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    dropped = re.compile(rf"(?<!\S)(?:{'|'.join(longest_first)})(?!\S)")

    def key(name: object) -> str | None:
        return " ".join(dropped.sub("", " ".join(upper_words(str(name)))).split()) or None

    codes, distinct = pd.factorize(names)
    keys = pd.array([key(name) for name in distinct.tolist()], dtype="str")
    return pd.Series(keys.take(codes, allow_fill=True), index=names.index, name="key")
