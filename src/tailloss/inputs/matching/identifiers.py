"""Identifiers, cleaned to compare. One counts only if its shape and check digit are right."""

from collections.abc import Callable, Collection
from importlib import import_module

import pandas as pd

# One company has one of each of these, so two different ones mean two companies.
DECISIVE = ("LEI", "CIK")
# These may be reused or belong to a parent, so a name that matches outranks them.
WEAK = ("RIC", "ticker")
KINDS = (*DECISIVE, "ISIN", "CUSIP", *WEAK)

_PLACEHOLDER = r"0+|9{6,}|X{4,}|[A-Z]{2}(?:0{9}|9{9})\d?|[A-Z]{2}X{9}.|UNKNOWN|TBD|PRIVATE|"
_SHAPES = {
    "lei": r"[0-9A-Z]{18}\d\d",
    "isin": r"[A-Z]{2}[0-9A-Z]{9}\d",
    "cusip": r"[0-9A-Z*@#]{8}\d|\d{3}[0-9A-Z]{3}",  # or its first six signs, which name the issuer
}
# Issuer codes that are kept for internal use, and those that managers make up for loans.
_NO_ISSUER = r"99....|...99.|0{6}|(?:ACI|BR[STWZ]|BL.|LX.)..."
_TRIES = 2  # bonds whose check digit may prove an issuer's CUSIP code

Matters = Callable[[str, pd.Series], pd.Series]


def cleaned(codes: pd.Series) -> pd.Series:
    """Upper case, without spaces or a spreadsheet's quotes, and missing for a placeholder."""
    codes = codes.astype("str").str.upper()
    if not codes.dropna().str.isalnum().all():  # far quicker than replacing nothing
        codes = codes.str.replace(r"""[\s'"=]""", "", regex=True)
    return codes.mask(codes.str.fullmatch(f"(?:{_PLACEHOLDER})"))


def shaped(rows: pd.DataFrame, field: str) -> pd.Series:
    """Return the rows' LEIs, ISINs or CUSIPs that have the right shape, from any column."""
    well_formed = pd.Series(index=rows.index, dtype="str")
    for column in (column for column in (field, "identifier") if column in rows):
        codes = cleaned(rows[column])
        if field == "cusip":
            # A spreadsheet drops the zeros in front, and rounds what it takes for a large number.
            codes = codes.mask(codes.str.fullmatch(r"\d{7,8}"), codes.str.zfill(9))
            codes = codes.mask(codes.str.fullmatch(r"\d{4}0{5}"))
        whole = column == field or field != "cusip" or codes.str.len() == 9
        well_formed = well_formed.fillna(
            codes.where(codes.str.fullmatch(f"(?:{_SHAPES[field]})") & whole)
        )
    return well_formed


def checked(codes: pd.Series, field: str) -> pd.Series:
    """Keep the codes whose check digit is right. This is slow, so give only those that matter."""
    distinct = codes.dropna().unique().tolist()
    if not distinct:
        return codes
    is_valid = import_module(f"stdnum.{field}").is_valid
    return codes.where(codes.isin([code for code in distinct if len(code) == 6 or is_valid(code)]))


def issuer_identifiers(
    rows: pd.DataFrame, kinds: Collection[str] = KINDS, matters: Matters | None = None
) -> dict[str, pd.Series]:
    """Return each kind of identifier that the rows have, the most trusted first.

    `matters` picks the ISINs and CUSIP issuer codes that are worth checking. The rest are dropped.
    """

    def picked(kind: str, codes: pd.Series) -> pd.Series:
        return codes.dropna() if matters is None else codes[codes.notna() & matters(kind, codes)]

    if not any(field in rows for field in ("identifier", *map(str.lower, kinds), "isin")):
        return {}
    by_kind = {}
    if "LEI" in kinds:
        by_kind["LEI"] = checked(shaped(rows, "lei"), "lei")
    if "CIK" in kinds and "cik" in rows:
        digits = cleaned(rows["cik"]).str.replace(r"^CIK|[.,]0+$", "", regex=True)
        by_kind["CIK"] = cleaned(digits.where(digits.str.fullmatch(r"\d{1,10}"))).str.lstrip("0")
    if "ISIN" in kinds or "CUSIP" in kinds:
        isins = shaped(rows, "isin")
    if "ISIN" in kinds:
        by_kind["ISIN"] = checked(picked("ISIN", isins), "isin")
    if "CUSIP" in kinds:
        given = shaped(rows, "cusip")
        cusips = given.fillna(isins.where(isins.str.startswith(("US", "CA"))).str.slice(2, 11))
        issuers = cusips.str.slice(0, 6)
        issuers = picked("CUSIP", issuers.mask(issuers.str.fullmatch(f"(?:{_NO_ISSUER})")))
        tried = issuers.groupby([issuers, rows["issuer"][issuers.index]]).head(_TRIES).index
        proofs = checked(given[tried], "cusip").fillna(checked(isins[tried], "isin").str.slice(2))
        by_kind["CUSIP"] = issuers[tried].where(proofs.str.slice(0, 6) == issuers[tried])
    for kind in (kind for kind in WEAK if kind in kinds and kind.lower() in rows):
        by_kind[kind] = cleaned(rows[kind.lower()])
    return {kind: c.reindex(rows.index) for kind, c in by_kind.items() if c.notna().any()}
