"""Give the rows of a PD file and of a bond file keys that are equal where the issuer is."""

from dataclasses import dataclass

import pandas as pd

from tailloss.config.data import Matching
from tailloss.inputs.matching.companies import Companies, Verdict, company_keys, cut_width
from tailloss.inputs.matching.groups import sets_by
from tailloss.inputs.matching.identifiers import DECISIVE, WEAK, issuer_identifiers
from tailloss.inputs.matching.overrides import apply_overrides
from tailloss.inputs.matching.parsing import parse_name, thesis_keys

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
    unused = apply_overrides(verdicts, pd_rows["issuer"], pd_keys, overrides)
    taken = set(pd_keys.dropna())
    keys = {name: key + _APART * (key in taken) for name, key in own.items()}
    keys |= {name: verdict.key for name, verdict in verdicts.items() if verdict.accepted}
    return Links(pd_keys, bond_rows["issuer"].map(keys).astype("str"), verdicts, unused)


def _use_identifiers(
    verdicts: dict[str, Verdict], pd_rows: pd.DataFrame, pd_keys: pd.Series, bond_rows: pd.DataFrame
) -> None:
    pd_codes = issuer_identifiers(pd_rows)
    shared = issuer_identifiers(bond_rows, pd_codes, lambda kind, codes: codes.isin(pd_codes[kind]))
    settled = set()
    for kind, bond_codes in shared.items():
        owners = sets_by(pd_codes[kind], pd_keys)
        owned = sets_by(pd_keys, pd_codes[kind])
        for name, codes in sets_by(bond_rows["issuer"], bond_codes).items():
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
