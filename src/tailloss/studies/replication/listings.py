"""The long lists of the report, as tables: issuers, matched names and printed cells."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from tailloss.studies.replication.results import Results
from tailloss.tables.table import Cell, Column, Number, Origin, Table, count, money, percent

Shown = Mapping[str, tuple[str, Callable[[Any], Cell]]]  # by column: its header and its cells

_DIFFERENCES = ("differs", "erratum", "not_computed")


def _plain(value: float) -> Cell:
    return Number(value, ".6g")


def _fine(value: float) -> Cell:
    return percent(value, ".4f")


def _table(
    name: str, title: str, frame: pd.DataFrame, shown: Shown, origin: Origin, *notes: str
) -> Table:
    shown = {key: column for key, column in shown.items() if key in frame}
    cells = [
        [None if pd.isna(x) else make(x) for x in frame[key]] for key, (_, make) in shown.items()
    ]
    columns = [
        Column(key, header, panel=key in ("model", "group")) for key, (header, _) in shown.items()
    ]
    return Table(name, title, columns, list(zip(*cells, strict=True)), origin, notes)


def issuer_list(results: Results) -> Table:
    frame = results.lists["contributions"]
    shown: Shown = {
        "model": ("Model", str),
        "issuer": ("Issuer", str),
        "sector": ("Sector", str),
        "ead": ("EAD", money),
        "pd": ("PD", _fine),
        "lgd": ("LGD", lambda x: percent(x, ".1f")),
        "el": ("EL", _fine),
        "var": ("Part of VaR", _fine),
        "es": ("Part of ES", _fine),
    }
    frame = frame if len(frame) else results.lists["portfolio"]
    return _table(
        "issuers",
        "Every issuer",
        frame,
        shown,
        results.origin,
        "EL, VaR and ES are shares of total EAD.",
    )


def audit_lists(results: Results) -> list[Table]:
    shown: Shown = {
        "bond_issuer": ("Bond file", str),
        "pd_issuer": ("PD file, or the nearest miss", str),
        "issuer": ("Issuer", str),
        "file": ("File", str),
        "names": ("Names", str),
        "rows": ("Rows", count),
        "ead": ("Exposure", money),
        "joined": ("Joined", lambda joined: "yes" if joined else "no"),
        "why": ("Why", str),
        "conflicts": ("Conflicts", str),
        "differ_in": ("Differ in", str),
        "treatment": ("Treatment", str),
    }
    titles = {
        "match_audit": "Every name of the bond file, the largest first",
        "collisions": "Companies that may share a key",
        "merges": "Issuers merged from several rows",
    }
    frames = {name: results.lists[name] for name in titles if len(results.lists.get(name, ()))}
    return [
        _table(name, titles[name], frame, shown, results.origin) for name, frame in frames.items()
    ]


def scorecard_lists(results: Results) -> list[Table]:
    """The cells that differ from print, the plain misses first; then the others by basis."""
    scorecard = results.lists["scorecard"]
    scorecard = scorecard.assign(group=("Basis: " + scorecard["basis"]).fillna("Your data"))
    shown: Shown = {
        "group": ("Basis", str),
        **{key: (key.capitalize(), str) for key in ("study", "table", "cell")},
        **{key: (key.capitalize(), _plain) for key in ("printed", "computed")},
        "std_error": ("s.e.", lambda x: Number(x, ".2g")),
        "difference": ("Difference", lambda x: Number(round(x, 10), "+.3g")),
        "tolerance": ("Tolerance", _plain),
        **{
            key: (key.capitalize(), lambda text: text.replace("_", " "))
            for key in ("unit", "verdict")
        },
    }
    rank = scorecard["verdict"].map({verdict: i for i, verdict in enumerate(_DIFFERENCES)})
    ranked = scorecard.assign(rank=rank).sort_values(["rank", "group"], kind="stable")
    parts = {
        "differences": ("Cells that differ from print", ranked[ranked["rank"].notna()]),
        "agreements": ("Cells within their tolerance", ranked[ranked["rank"].isna()]),
    }
    return [
        _table(name, title, cells, shown, results.origin)
        for name, (title, cells) in parts.items()
        if len(cells)
    ]
