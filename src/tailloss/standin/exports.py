"""Raw exports in the vendor's layout, around the fitted portfolio."""

import numpy as np
import pandas as pd
from scipy import optimize, special

from tailloss.arrays import Floats
from tailloss.standin.joined import NAMED, fit_joined
from tailloss.standin.names import invent_names, misspell, respell
from tailloss.standin.targets import Targets

_SENIORITIES = {
    "first_lien": ["Senior Secured - First Lien", "Senior Secured - First Mortgage"],
    "senior_secured": ["Senior Secured", "Senior Secured - Second Lien", "Secured"],
    "subordinated": ["Subordinated Unsecured", "Senior Subordinated Unsecured"],
    "unsecured": ["Senior Unsecured"] * 30 + ["Unsecured", "Unsecured", ""],
}
_TYPICAL_ISSUE = 9e8
_LOST_BY_SPELLING = 60  # issuers in both files that the thesis's key does not join


def make_exports(targets: Targets, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The PD file and the bond file, as text."""
    value = {key: target.value for key, target in targets.items()}
    joined = fit_joined(targets, rng)
    rated = pd.DataFrame({"pd": _unmatched_pds(value, len(joined), rng)})
    indebted = _unmatched_debts(value, joined, rng)
    for frame in (rated, indebted):
        frame["sector"] = rng.choice(joined["sector"].to_numpy(), len(frame))
    everyone = pd.concat([joined, rated, indebted], ignore_index=True)
    everyone["name"] = invent_names(everyone["sector"].tolist(), rng)
    everyone.loc[: len(NAMED) - 1, "name"] = list(NAMED)
    everyone["bond_name"] = [respell(name, rng) for name in everyone["name"]]
    twins = everyone["name"].iloc[len(joined) : len(joined) + _LOST_BY_SPELLING]
    everyone.loc[everyone.index[-len(twins) :], "bond_name"] = [misspell(n, rng) for n in twins]
    debt_share = value["text:debt_only_share"]
    return _pd_file(everyone, rng), _bond_file(everyone.dropna(subset="ead"), debt_share, rng)


def _log_normal(
    count: int, median: float, mean: float, cap: float, rng: np.random.Generator
) -> Floats:
    scores = rng.standard_normal(count)
    scores -= np.median(scores)

    def sample(spread: float) -> Floats:
        return cap * special.expit(special.logit(median / cap) + spread * scores)

    return sample(optimize.brentq(lambda spread: sample(spread).mean() - mean, 0.1, 5))


def _unmatched_pds(value: dict[str, float], joined: int, rng: np.random.Generator) -> Floats:
    count = int(value["3:pd_issuers"]) - joined
    return _log_normal(
        count, value["3:pd_median|unmatched"], value["3:pd_mean|unmatched"], 0.6, rng
    )


def _unmatched_debts(
    value: dict[str, float], joined: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    count = int(value["3:bond_issuers"]) - len(joined)
    kept = joined["ead"].sum()
    lost = kept * (1 / value["3:ead_retention"] - 1)
    ead = _log_normal(count, value["3:ead_median|unmatched"], lost / count, 6e10, rng)
    secured, subordinated = np.zeros((2, count))
    order = rng.permutation(count)
    # Whole issuers are secured until the printed share is reached, the last one in part.
    before = np.cumsum(ead[order]) - ead[order]
    secured[order] = np.clip(
        (value["3:secured_share|unmatched"] * lost - before) / ead[order], 0, 1
    )
    wanted = value["4:mix|subordinated"] * (kept + lost) - joined["ead"] @ joined["subordinated"]
    subordinated[order[-25:]] = wanted / ead[order[-25:]].sum()
    first = rng.random(count) < 0.5
    shares = {"first_lien": secured * first, "senior_secured": secured * ~first}
    return pd.DataFrame({"ead": ead, **shares, "subordinated": subordinated})


def _european(number: float, decimals: int) -> str:
    return f"{number:,.{decimals}f}".translate(str.maketrans(",.", ".,"))


def _pd_file(everyone: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rated = everyone.dropna(subset="pd")
    again = rated[rated["second_pd"] < rated["pd"]]
    again = again.assign(pd=again["second_pd"], name=again["bond_name"])
    unscored = everyone[everyone["pd"].isna()].head(40)
    rows = pd.concat([rated, again, unscored]).sort_values("name", kind="stable")
    missing = ["NULL", "", "Unable to collect data for the field 'TR.CreditComboPD'"]
    return pd.DataFrame(
        {
            "Identifier (RIC)": [f"SYN{number:04d}.X" for number in rows.index],
            "Company Name": rows["name"].to_numpy(),
            "Country of Headquarters": "United States of America",
            "TRBC Economic Sector Name": rows["sector"]
            .str.replace("Cyclical", "Cyclicals")
            .to_numpy(),
            "Credit Combined PD (%)": [
                rng.choice(missing) if np.isnan(x) else _european(100 * x, 6) for x in rows["pd"]
            ],
        }
    )


def _bond_file(issuers: pd.DataFrame, debt_share: float, rng: np.random.Generator) -> pd.DataFrame:
    issuers = issuers.assign(unsecured=1 - issuers[list(_SENIORITIES)[:3]].sum(axis=1))
    rows = []
    for issuer in issuers.itertuples():
        grade = "Investment Grade" if issuer.pd < 0.004 else "High Yield" if issuer.pd > 0 else "--"
        for name, texts in _SENIORITIES.items():
            if (amount := issuer.ead * getattr(issuer, name)) < 1:
                continue
            for part in rng.dirichlet(np.full(1 + rng.poisson(amount / _TYPICAL_ISSUE), 4.0)):
                kind = rng.choice(["Note", "Bond"], p=[0.8, 0.2])
                rows.append((issuer.bond_name, kind, rng.choice(texts), grade, amount * part))
    others = issuers["ead"].sum() * (1 / debt_share - 1) * rng.dirichlet(np.full(260, 3.0))
    for name, amount in zip(rng.choice(issuers["bond_name"], len(others)), others, strict=True):
        kind = rng.choice(["Preferred Security", "Capital Security", "Depositary Receipt"])
        rows.append((name, kind, "Junior Subordinated Unsecured", "--", amount))
    rows += [
        (name, "Note", "Senior Unsecured", "--", np.nan)
        for name in rng.choice(issuers["bond_name"], 30)
    ]
    columns = ["Issuer", "Instrument Type", "Seniority", "Bond Grade", "Amount Issued (EUR)"]
    bonds = pd.DataFrame(rows, columns=columns).sort_values("Issuer", kind="stable")
    bonds[columns[-1]] = ["--" if np.isnan(x) else _european(x, 2) for x in bonds[columns[-1]]]
    days = pd.to_timedelta(rng.integers(0, 9000, len(bonds)), unit="D")
    bonds.insert(1, "ISIN", [f"ZZ{number + 1:010d}" for number in range(len(bonds))])
    bonds.insert(2, "Maturity", (pd.Timestamp("2026-04-01") + days).strftime("%d.%m.%Y"))
    return bonds
