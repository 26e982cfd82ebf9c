"""The user's own decisions on pairs of names."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.errors import InputError
from tailloss.inputs.issuer_files import read_tables
from tailloss.inputs.matching.companies import Verdict
from tailloss.inputs.matching.groups import sets_by
from tailloss.inputs.tables.fields import text_field
from tailloss.inputs.tables.headers import Schema
from tailloss.text import plain_name

_SCHEMA = Schema(
    "overrides",
    (("bond_issuer",), ("pd_issuer", "parent"), ("decision",)),
    spellings={
        "bond_issuer": "bond_issuer, left, issuer",
        "pd_issuer": "pd_issuer, right",
        "parent": "parent",
        "decision": "decision",
    },
    may_be_empty=True,
)
_DECISIONS = {"accept": True, "yes": True, "forbid": False, "reject": False, "no": False}


def read_overrides(
    paths: Sequence[Path], limits: SizeLimits, other: str = "pd_issuer"
) -> pd.DataFrame:
    """file, row, bond_issuer, pd_issuer and accept. Rows without a decision are left alone.

    A file pairs each name with a `pd_issuer` to join, or with a `parent`. `other` chooses the kind.
    """
    rows = []
    for table in read_tables(paths, _SCHEMA, FileOptions(), limits):
        if other != ("pd_issuer" if "pd_issuer" in table.cells else "parent"):
            continue
        fields = ("bond_issuer", other, "decision")
        texts = pd.DataFrame({field: text_field(table, field) for field in fields})
        for row, bond_issuer, pd_issuer, decision in texts.dropna(subset="decision").itertuples():
            if decision.lower() not in _DECISIONS:
                raise table.fault(row, "decision", f"{decision!r} must be accept, forbid or empty.")
            if pd.isna(bond_issuer) or pd.isna(pd_issuer):
                raise table.fault(row, "decision", "a decision needs both names. Fill them in.")
            rows.append((table.name, row, bond_issuer, pd_issuer, _DECISIONS[decision.lower()]))
    columns = ["file", "row", "bond_issuer", "pd_issuer", "accept"]
    return pd.DataFrame(rows, columns=columns).astype({"accept": bool})


def apply_overrides(
    verdicts: dict[str, Verdict], pd_names: pd.Series, pd_keys: pd.Series, overrides: pd.DataFrame
) -> pd.DataFrame:
    """Apply the decisions, and return those that name nobody."""
    if overrides.empty:
        return overrides.assign(reason="")
    bond_names = pd.Series(list(verdicts))
    names = sets_by(bond_names.map(plain_name), bond_names)
    keys = sets_by(pd_names.map(plain_name), pd_keys)
    resolved = overrides.assign(
        name=[sorted(names.get(plain_name(name), ())) for name in overrides["bond_issuer"]],
        key=[min(keys.get(plain_name(name), ()), default=None) for name in overrides["pd_issuer"]],
    ).explode("name", ignore_index=True)
    decided = resolved.dropna(subset=["name", "key"])
    _check_consistent(decided)
    for name, key, accept in decided.sort_values("accept")[["name", "key", "accept"]].to_numpy():
        if accept:
            verdicts[name] = Verdict(key, 100, True, "accepted by override")
        elif verdicts[name].key == key:
            verdicts[name] = verdicts[name]._replace(accepted=False, why="forbidden by override")
    unused = resolved.drop(decided.index).drop_duplicates(["file", "row"])
    side = unused["name"].isna().map({True: "bond", False: "PD"})
    reasons = [f"no such name among the {name} rows in use" for name in side]
    return unused[list(overrides)].assign(reason=reasons)


def _check_consistent(decided: pd.DataFrame) -> None:
    """`decided` has the overrides with the `name` and company `key` that each one means."""
    for _, group in decided[decided.duplicated("name", keep=False)].groupby("name"):
        accepted = set(group.loc[group["accept"], "key"])
        if len(accepted) > 1 or accepted & set(group.loc[~group["accept"], "key"]):
            first = group.iloc[0]
            rows = ", ".join(map(str, group["row"]))
            raise InputError(
                f"{first['file']}, rows {rows}: the decisions on {first['name']} contradict each "
                "other. Keep one."
            )
