"""The name key of Kerkkonen (2026), chapter 4."""

import re
from collections.abc import Iterable

import pandas as pd

from tailloss.text import upper_words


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
