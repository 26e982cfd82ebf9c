"""Which rows of one file belong to one issuer."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from tailloss.arrays import Integers
from tailloss.inputs.matching.companies import Companies, company_keys, cut_width
from tailloss.inputs.matching.identifiers import DECISIVE, issuer_identifiers
from tailloss.inputs.matching.parsing import DOMESTIC_FORMS, Name, parse_name


def holding_keys(names: Iterable[str]) -> dict[str, str]:
    """Key each spelling, so that two have one key where a join would pair them by name."""
    parsed = [_without_domestic_form(parse_name(name)) for name in names]
    keys = company_keys(parsed)
    if width := cut_width(keys):
        whole = Companies(name for name in keys if len(name) > width)
        completed = {}
        for name in sorted(name for name in keys if len(name) in (width, width - 1)):
            verdict = whole.find(name, width)
            if verdict.accepted and verdict.why == "name cut short":
                completed[keys[name]] = verdict.key
        full_keys = {key: keys[name] for name, key in whole.keys.items()}
        keys = {name: full_keys.get(completed.get(key) or "", key) for name, key in keys.items()}
    return keys


def linked_by_identifiers(rows: pd.DataFrame, numbers: pd.Series) -> list[tuple[int, int]]:
    """Return the pairs of `numbers` whose rows share a valid identifier of an issuer or a bond."""

    def is_shared(_: str, codes: pd.Series) -> pd.Series:
        by_code = numbers.groupby(codes)
        return by_code.transform("min") < by_code.transform("max")

    pairs = []
    by_kind = issuer_identifiers(rows, (*DECISIVE, "ISIN", "CUSIP"), is_shared)
    for kind in (kind for kind in DECISIVE if {kind, "CUSIP"} <= by_kind.keys()):
        # A conduit issues for many borrowers under one code, and each of them defaults alone.
        borrowers = by_kind[kind].groupby(by_kind["CUSIP"]).transform("nunique")
        by_kind["CUSIP"] = by_kind["CUSIP"].mask(borrowers > 1)
    for codes in by_kind.values():
        links = pd.DataFrame({"own": numbers, "first": numbers.groupby(codes).transform("min")})
        links = links.dropna().astype(int).drop_duplicates()
        pairs += list(links.itertuples(index=False, name=None))
    return pairs


def components(count: int, pairs: Iterable[tuple[int, int]]) -> Integers:
    """Label `count` things, so that those that the pairs link, even indirectly, share one."""
    links = np.array([pair for pair in pairs if pair[0] != pair[1]])
    if not len(links):
        return np.arange(count)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def sets_by(labels: pd.Series, members: pd.Series) -> dict[str, set[str]]:
    """Return the members under each label."""
    pairs = pd.DataFrame({"label": labels, "member": members}).dropna().drop_duplicates()
    sets = defaultdict(set)
    for label, member in zip(pairs["label"].tolist(), pairs["member"].tolist(), strict=True):
        sets[label].add(member)
    return sets


def _without_domestic_form(name: Name) -> Name:
    form = "INC" if name.form in DOMESTIC_FORMS else name.form
    return Name(name.text, name.words, name.core, form, name.state, name.letters)
