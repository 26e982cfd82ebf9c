"""What a person should check in a join: uncertain names, and companies that share a key."""

import pandas as pd

from tailloss.inputs.matching.identifiers import DECISIVE, issuer_identifiers
from tailloss.inputs.matching.join import Links
from tailloss.inputs.matching.parsing import parse_name

_CERTAIN = ("same key", "same name")


def audit_names(
    pd_rows: pd.DataFrame, bond_rows: pd.DataFrame, used: Links, improved: Links
) -> pd.DataFrame:
    """Each name of the bond file with its partner or its nearest miss, the largest first."""
    partners = [
        pd_rows["issuer"].groupby(links.pd_keys).min().to_dict() for links in (used, improved)
    ]
    exposure = bond_rows.sort_values("ead").groupby("issuer")["ead"].sum().to_dict()
    rows = []
    for name, verdict in used.verdicts.items():
        joined = verdict.accepted
        partner = partners[0].get(verdict.key)
        hint = improved.verdicts[name]
        if verdict.key is None and hint.key is not None:
            why = f"the improved method joins it: {hint.why}" if hint.accepted else hint.why
            verdict = hint._replace(why=why)
            partner = partners[1][hint.key]
        elif verdict.why == "same key" and not hint.accepted:
            verdict = verdict._replace(why=f"same key, but {hint.why}")
        rows.append((name, partner, verdict.score, exposure[name], joined, verdict.why))
    columns = ["bond_issuer", "pd_issuer", "score", "ead", "joined", "why"]
    audit = pd.DataFrame(rows, columns=columns).astype({"pd_issuer": "str", "score": float})
    return audit.sort_values(["ead", "bond_issuer"], ascending=[False, True], ignore_index=True)


def to_review(audit: pd.DataFrame) -> pd.DataFrame:
    """The uncertain rows. With `decision` filled in, this is an overrides file."""
    return audit[~audit["why"].isin(_CERTAIN)].assign(decision="")


def find_collisions(rows: pd.DataFrame, keys: pd.Series, file: str) -> pd.DataFrame:
    """Keys that rows share although they seem to be different companies."""
    codes = issuer_identifiers(rows, (*DECISIVE, "RIC"))
    traits = pd.DataFrame({"key": keys, "issuer": rows["issuer"], **codes})
    if file == "PD":
        traits["sector"] = rows.get("sector")
    traits = traits.dropna(subset="key").drop_duplicates()
    # The improved method keeps such companies apart with a mark after the key.
    traits["kept apart"] = traits["key"]
    traits["key"] = traits["key"].str.replace("/.*", "", regex=True)
    traits = traits[traits.duplicated("key", keep=False)]
    parsed = [parse_name(name) for name in traits["issuer"]]
    traits["legal form"] = [name.form or None for name in parsed]
    traits["state"] = [name.state or None for name in parsed]
    traits["name"] = [name.core for name in parsed]
    differs = traits.drop(columns="issuer").groupby("key").nunique() > 1
    apart = differs.pop("kept apart")
    names = traits.groupby("key")["issuer"].agg(lambda group: "; ".join(sorted(set(group))))
    collisions = [
        (
            file,
            key,
            names[key],
            ", ".join(differs.columns[flags]),
            "kept apart" if apart[key] else "merged",
        )
        for key, flags in zip(differs.index, differs.to_numpy(), strict=True)
        if flags.any()
    ]
    return pd.DataFrame(collisions, columns=["file", "key", "names", "differ_in", "treatment"])
