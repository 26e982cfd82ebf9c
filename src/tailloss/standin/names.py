"""Invented company names, and the ways in which two vendor files spell one."""

import numpy as np

_STARTS = (
    "Ab Ald Ar Bel Bren Cal Cor Dal Dun El Esk Fal Fen Gal Gor Hal Hex Ib Jor Kel Kor Lan Lum Mar "
    "Mor Nel Nor Ob Orv Pel Quel Ral Ren Sel Sor Tal Tor Ul Val Vor Wen Xan Yar Zel"
)
_MIDDLES = "ab ad ag am av eb ed ek em ev ib id ig im iv ob od ok om ov ub ud uk um"
_ENDS = "ane ard ath eld ent esk ick ild ine ith old ond oth ulf une urn"
_TRADES = {
    "Technology": "Systems Networks Software Semiconductor",
    "Consumer Cyclical": "Stores Motors Resorts Apparel",
    "Healthcare": "Therapeutics Medical Laboratories Health",
    "Industrials": "Manufacturing Logistics Aerospace Machinery",
    "Energy": "Petroleum Pipeline Drilling Energy",
    "Consumer Non-Cyclical": "Foods Beverages Farms Grocers",
    "Real Estate": "Realty Properties Towers Storage",
    "Basic Materials": "Chemicals Steel Mining Packaging",
    "Academic & Educational Services": "Education Learning Academies Schools",
}
_FORMS = {"Inc": "Incorporated", "Corp": "Corporation", "Co": "Company", "LLC": "LLC", "LP": "LP"}


def invent_names(sectors: list[str], rng: np.random.Generator) -> list[str]:
    """A name for each company, with a first word that no other has."""
    stems = [a + b + c for a in _STARTS.split() for b in _MIDDLES.split() for c in _ENDS.split()]
    chosen = rng.choice(sorted(set(stems)), len(sectors), replace=False)
    forms = rng.choice(list(_FORMS), len(sectors), p=[0.55, 0.25, 0.1, 0.06, 0.04])
    return [
        f"{stem} {rng.choice(_TRADES[sector].split())} {form}"
        for stem, sector, form in zip(chosen, sectors, forms, strict=True)
    ]


def respell(name: str, rng: np.random.Generator) -> str:
    """Another spelling with the same thesis key."""
    core, form = name.rstrip(".").rsplit(" ", 1)
    return str(rng.choice([name, name.upper(), f"{core}, {form}.", f"{core} {_FORMS[form]}"]))


def misspell(name: str, rng: np.random.Generator) -> str:
    """A spelling that the thesis's key loses and the improved method finds."""
    return str(rng.choice([f"The {name}", f"{name} /DE/", f"{name} (The)", f"{name} MTN"]))
