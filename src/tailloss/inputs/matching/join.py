"""Give the rows of a PD file and of a bond file keys that are equal where the issuer is."""

from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from tailloss.config.data import Matching
from tailloss.inputs.matching.companies import Companies, Verdict, company_keys, cut_width
from tailloss.inputs.matching.identifiers import DECISIVE, WEAK, issuer_identifiers
from tailloss.inputs.matching.overrides import check_consistent
from tailloss.inputs.matching.parsing import parse_name
from tailloss.inputs.matching.thesis_key import thesis_keys
from tailloss.text import upper_words

_APART = " (bonds only)"
_UNDECIDED = ("similar name", "several companies fit")


@dataclass(frozen=True, eq=False)
class Links:
    """Keys on the rows' own index, and a verdict for each name of the bond file."""

    pd_keys: pd.Series
    bond_keys: pd.Series
    verdicts: dict[str, Verdict]
    unused_overrides: pd.DataFrame


def link_issuers(
    pd_rows: pd.DataFrame, bond_rows: pd.DataFrame, matching: Matching, overrides: pd.DataFrame
) -> Links:
    """Join by the method of `matching`, and then by the user's overrides."""
    bond_names = sorted(bond_rows["issuer"].unique())
    if matching.method == "thesis":
        pd_keys = thesis_keys(pd_rows["issuer"], matching.suffixes)
        own = thesis_keys(pd.Series(bond_names, bond_names), matching.suffixes).dropna().to_dict()
        known = set(pd_keys.dropna())
        missed = Verdict(None, 0, False, "no equal key")
        verdicts = {
            name: Verdict(own[name], 100, True, "same key") if own.get(name) in known else missed
            for name in bond_names
        }
    else:
        companies = Companies(pd_rows["issuer"])
        width = cut_width(bond_names)
        pd_keys = pd_rows["issuer"].map(companies.keys).astype("str")
        own = company_keys(map(parse_name, bond_names))
        verdicts = {name: companies.find(name, width) for name in bond_names}
        _use_identifiers(verdicts, pd_rows, pd_keys, bond_rows)
    unused = _use_overrides(verdicts, pd_rows["issuer"], pd_keys, overrides)
    taken = set(pd_keys.dropna())
    keys = {name: key + _APART * (key in taken) for name, key in own.items()}
    keys |= {name: verdict.key for name, verdict in verdicts.items() if verdict.accepted}
    return Links(pd_keys, bond_rows["issuer"].map(keys).astype("str"), verdicts, unused)


def _sets(labels: pd.Series, members: pd.Series) -> dict[str, set[str]]:
    pairs = pd.DataFrame({"label": labels, "member": members}).dropna().drop_duplicates()
    sets = defaultdict(set)
    for label, member in zip(pairs["label"].tolist(), pairs["member"].tolist(), strict=True):
        sets[label].add(member)
    return sets


def _use_identifiers(
    verdicts: dict[str, Verdict], pd_rows: pd.DataFrame, pd_keys: pd.Series, bond_rows: pd.DataFrame
) -> None:
    pd_codes = issuer_identifiers(pd_rows)
    shared = issuer_identifiers(bond_rows, pd_codes, lambda kind, codes: codes.isin(pd_codes[kind]))
    settled = set()
    for kind, bond_codes in shared.items():
        owners = _sets(pd_codes[kind], pd_keys)
        owned = _sets(pd_keys, pd_codes[kind])
        for name, codes in _sets(bond_rows["issuer"], bond_codes).items():
            verdict = verdicts[name]
            keys = {key for code in codes for key in owners.get(code, ())}
            if name in settled or (verdict.accepted and (kind in WEAK or verdict.key in keys)):
                continue
            if len(keys) == 1:
                (key,) = keys
                # A ticker is reused across exchanges, so it only confirms a name that nearly fits.
                is_proof = kind != "ticker" or (verdict.key == key and verdict.why in _UNDECIDED)
                score = 100 if is_proof else verdict.score if verdict.key == key else 0
                why = f"same {kind}" if is_proof else "same ticker alone"
                verdicts[name] = Verdict(key, score, is_proof, why)
                settled.add(name)
            elif verdict.accepted and kind in DECISIVE and verdict.key in owned:
                verdicts[name] = verdict._replace(accepted=False, why=f"another {kind}")
                settled.add(name)


def _use_overrides(
    verdicts: dict[str, Verdict], pd_names: pd.Series, pd_keys: pd.Series, overrides: pd.DataFrame
) -> pd.DataFrame:
    """Apply the decisions, and return those that name nobody."""
    if overrides.empty:
        return overrides.assign(reason="")

    def spelling(name: str) -> str:
        return " ".join(upper_words(name))

    bond_names = pd.Series(list(verdicts))
    names = _sets(bond_names.map(spelling), bond_names)
    keys = _sets(pd_names.map(spelling), pd_keys)
    found = overrides.assign(
        name=[sorted(names.get(spelling(name), ())) for name in overrides["bond_issuer"]],
        key=[min(keys.get(spelling(name), ()), default=None) for name in overrides["pd_issuer"]],
    ).explode("name", ignore_index=True)
    decided = found.dropna(subset=["name", "key"])
    check_consistent(decided)
    for name, key, accept in decided.sort_values("accept")[["name", "key", "accept"]].to_numpy():
        if accept:
            verdicts[name] = Verdict(key, 100, True, "accepted by override")
        elif verdicts[name].key == key:
            verdicts[name] = verdicts[name]._replace(accepted=False, why="forbidden by override")
    unused = found.drop(decided.index).drop_duplicates(["file", "row"])
    side = unused["name"].isna().map({True: "bond", False: "PD"})
    reasons = [f"no such name among the {name} rows in use" for name in side]
    return unused[list(overrides)].assign(reason=reasons)
