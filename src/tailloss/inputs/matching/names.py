"""Match two lists of company names."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal

import pandas as pd

from tailloss.config.loading import default_config
from tailloss.errors import InputError
from tailloss.inputs.matching.companies import Companies, Verdict, conflict, cut_width
from tailloss.inputs.matching.parsing import parse_name, thesis_keys


def match_names(
    left: Iterable[str], right: Iterable[str], method: Literal["thesis", "improved"] = "improved"
) -> pd.DataFrame:
    """Find each name of `left` among those of `right`.

    Parameters
    ----------
    left, right
        Company names. Repeats and missing values are passed over.
    method
        "improved" sees through accents, abbreviations, bond tails and names cut short. "thesis"
        is the name key of Kerkkonen (2026).

    Returns
    -------
    pandas.DataFrame
        `left`, `right`, `score` (0 to 100) and `accepted`. A name gets a row for each spelling
        of the company that it joins. Otherwise it gets one row that is not accepted, with its
        nearest miss if it has one.

    Examples
    --------
    >>> pairs = tl.match_names(["ORVANE INTL CORP MTN"], ["Orvane International Corporation"])
    >>> pairs["right"].tolist(), pairs["accepted"].tolist()
    (['Orvane International Corporation'], [True])
    """
    if method not in ("thesis", "improved"):
        raise InputError(f'method must be "thesis" or "improved", not {method!r}.')
    lefts = _distinct("left", left)
    rights = _distinct("right", right)
    if method == "improved":
        companies = Companies(rights)
        width = cut_width(lefts)
        keys = companies.keys
        verdicts = [companies.find(name, width) for name in lefts]
    else:
        suffixes = default_config().matching.suffixes
        keys = thesis_keys(pd.Series(rights, rights), suffixes).dropna().to_dict()
        known = set(keys.values())
        missed = Verdict(None, 0, False, "")
        left_keys = thesis_keys(pd.Series(lefts), suffixes)
        verdicts = [Verdict(key, 100, True, "") if key in known else missed for key in left_keys]
    spellings: dict[str | None, list[str | None]] = defaultdict(list, {None: [None]})
    for name, key in keys.items():
        spellings[key].append(name)
    rows = []
    for name, verdict in zip(lefts, verdicts, strict=True):
        others = spellings[verdict.key][: None if verdict.accepted else 1]
        if method == "improved" and len(others) > 1:
            others = [o for o in others if not conflict(parse_name(name), parse_name(str(o)))]
        rows += [(name, other, verdict.score, verdict.accepted) for other in others]
    types = {"left": "str", "right": "str", "score": float, "accepted": bool}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _distinct(side: str, names: Iterable[str]) -> list[str]:
    if isinstance(names, str | pd.DataFrame):
        raise InputError(f"{side} must be a list of names.")
    return list(dict.fromkeys(str(name) for name in names if not pd.isna(name)))
