"""From a seniority text to a row of the LGD grid (Table 1 of Kerkkonen, 2026)."""

import re

import pandas as pd

from tailloss.config.data import LgdGrid

SECURED = ("first_lien", "senior_secured")
SUBORDINATED = ("subordinated", "junior")

# The first rule that fits wins, so "Senior Subordinated Unsecured" is subordinated.
_RULES = (
    ("senior_unsecured", r"\b(un|non )subordinated\b(?!.*\bsecured)"),
    ("senior_secured", r"\b(second|2nd|third|3rd|junior) (lien|priority|mortgage)|\b2l\b"),
    ("junior", r"\b(junior|jr|jrsub|at1|tier 1)\b"),
    ("subordinated", r"\b(subordinated?|subord|sub|srsub|hybrid|tier 2|t2)\b"),
    ("senior_unsecured", r"\b(un ?secured|non secured|unsec|un|srunsec|senior (non )?preferred)\b"),
    ("first_lien", r"\b(first|1st) (lien|priority|mortgage)|\b1l\b"),
    ("senior_secured", r"\b(secured|sec|srsec|mortgage)\b"),
    ("senior_unsecured", r"^(senior|sr)( notes?| bonds?| debt)?$"),
)


def seniority_class(text: str) -> str:
    words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    return next((name for name, rule in _RULES if re.search(rule, words)), "fallback")


def seniority_classes(rows: pd.DataFrame) -> pd.Series:
    """Return each row's class in the LGD grid."""
    texts = rows.get("seniority", pd.Series(index=rows.index, dtype="str")).fillna("")
    return texts.map({text: seniority_class(text) for text in texts.unique()}).astype("str")


def map_lgd(rows: pd.DataFrame, grid: LgdGrid) -> pd.DataFrame:
    """Return each row's `lgd_class` and `lgd`. An LGD that a row already has is kept."""
    classes = seniority_classes(rows)
    lgd = classes.map(grid.model_dump()).astype(float)
    if "lgd" in rows:
        classes = classes.mask(rows["lgd"].notna() & (classes == "fallback"), "given")
        lgd = rows["lgd"].fillna(lgd)
    return pd.DataFrame({"lgd_class": classes, "lgd": lgd})
