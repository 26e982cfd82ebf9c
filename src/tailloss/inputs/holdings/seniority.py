"""From a seniority text to a row of the LGD grid (Table 1 of Kerkkonen, 2026)."""

import re

import pandas as pd

from tailloss.config.data import LgdGrid
from tailloss.core.notes import Note, about
from tailloss.inputs.formats.cells import found
from tailloss.inputs.matching.parsing import bond_tail

SECURED = ("first_lien", "senior_secured")
SUBORDINATED = ("subordinated", "junior")

# The first rule that fits wins, so "Senior Subordinated Unsecured" is subordinated.
_RULES = (
    ("senior_unsecured", r"\b(un|non |not )subordinated\b(?!.*\bsecured)"
     r"|\b(nicht nachrangig|non subordonnée?)\b"),
    ("senior_secured", r"\b(second|2nd|third|3rd|junior|1 5) (lien|priority|mortgage|mtg)"
     r"|\b([23]l|(2nd|3rd)(lien|mtg))\b"),
    ("junior", r"\b(junior|jr|jrsub|jrsubsec|at1|rt1|(tier|t) ?1|tier i|upper tier 2|ut2)\b"),
    ("subordinated", r"\b(subordina(te?d?)?|subord|sub|srsub|subsec|srsubsec|hybrid|tier ?[23]"
     r"|tier ii|l?t2|mezzanine|nachrangig|sublt2|subordonnée?|subordinat[oa]|subordinad[oa])\b"),
    ("senior_unsecured", r"\b(un ?secured|no[nt] secured|unsecd?|un|srunsec|snp|srp|srnp|bail in"
     r"|snrfor|snrlac|unbesichert"
     r"|(senior|sr|snr) (non ?)?pref(erred)?|(non ?)?preferred senior)\b"),
    ("first_lien", r"\b(first|1st) ((and )?(refunding|ref|general) )?(lien|priority|mor\w*|mtg)"
     r"|\b(1l|1st(lien|mtg|refmtg)|fmb)\b"),
    ("senior_secured", r"\b(secured|secd?|srsec|secdom|mortgage|mtg|refmtg|genrefmtg|covered"
     r"|besichert|ref mor\w*)\b"),
    ("senior_unsecured", r"^(senior|sr|snr)( notes?| bonds?| debt| debentures?)?$"),
)  # fmt: skip
_IN_A_NAME = r"(?i)\bsec|\bsub|junior|\bjr\b|lien|\bmor|tier|\b(at1|[12]l)\b|pref|covered"
_IN_A_TYPE = r"(?i)secured|subordinated|junior|lien|covered|hybrid"


def seniority_class(text: str) -> str:
    """Return the row of the LGD grid that a text means, or "fallback"."""
    words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    return next((name for name, rule in _RULES if re.search(rule, words)), "fallback")


def seniority_classes(rows: pd.DataFrame) -> pd.Series:
    """Return each row's class in the LGD grid."""
    if "seniority" not in rows:
        return pd.Series("fallback", rows.index, "str")
    texts = rows["seniority"].fillna("")
    return texts.map({text: seniority_class(text) for text in texts.unique()}).astype("str")


def fill_seniorities(rows: pd.DataFrame) -> list[Note]:
    """Take a missing seniority from the bond's name, title or type, and say so."""
    given = rows.get("seniority", pd.Series(index=rows.index, dtype="str"))
    is_open = given.isna() & ~rows.get("is_finished", given.notna())
    is_open &= rows["lgd"].isna() if "lgd" in rows else True
    filled = given
    for column in (c for c in ("title", "issuer", "security_type", "instrument_type") if c in rows):
        texts = pd.Series(rows[column][is_open].dropna().unique(), dtype="str")
        if column.endswith("type"):
            parts = {text: text for text in texts[found(texts, _IN_A_TYPE)]}
        else:  # an issuer's own name says nothing: Senior Housing Trust has junior bonds too
            parts = {text: bond_tail(text) for text in texts[found(texts, _IN_A_NAME)]}
        if known := {t: part for t, part in parts.items() if seniority_class(part) != "fallback"}:
            filled = filled.fillna(rows[column][is_open].map(known).astype("str"))
    if filled is given:
        return []
    rows["seniority"] = filled
    is_used = rows["reason"].isna()
    text = "Seniorities are taken from the bonds' names, titles or types"
    note = Note("described_seniority", text, "To choose them, add a column Seniority.")
    return about(rows[is_used], (is_open & filled.notna())[is_used], note)


def map_lgd(rows: pd.DataFrame, grid: LgdGrid) -> pd.DataFrame:
    """Return each row's `lgd_class` and `lgd`. An LGD that a row already has is kept."""
    classes = seniority_classes(rows)
    lgd = classes.map(grid.model_dump()).astype(float)
    if "lgd" in rows:
        classes = classes.mask(rows["lgd"].notna() & (classes == "fallback"), "given")
        lgd = rows["lgd"].fillna(lgd)
    if "lgd_fallback" in rows:  # the positions of a portfolio, read again
        classes = classes.mask(rows["lgd_fallback"].eq(True), "fallback")
    return pd.DataFrame({"lgd_class": classes, "lgd": lgd})
