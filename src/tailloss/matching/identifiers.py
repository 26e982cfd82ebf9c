"""Issuer identifiers, cleaned so that two files' can be compared."""

import pandas as pd

# One company has one of each of these, so two different ones mean two companies.
DECISIVE = ("LEI", "CIK")
# A ticker may be reused or belong to a parent, so a name that matches outranks it.
WEAK = ("RIC", "ticker")

_PLACEHOLDER = r"0+|9{6,}|X{4,}|[A-Z]{2}(?:0{9}|9{9})\d?|[A-Z]{2}X{9}.|UNKNOWN|TBD|PRIVATE|"


def cleaned(codes: pd.Series) -> pd.Series:
    """Upper case, without spaces, and missing where the code is a placeholder."""
    codes = codes.astype("str").str.upper().str.replace(r"[\s']", "", regex=True)
    return codes.mask(codes.str.fullmatch(f"(?:{_PLACEHOLDER})"))


def issuer_identifiers(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """Each kind of identifier that the rows have, the most trusted first."""
    blank = pd.Series(index=rows.index, dtype="str")
    lei, cik, isin, cusip, ric, ticker = (
        cleaned(rows.get(field, blank))
        for field in ("lei", "cik", "isin", "cusip", "ric", "ticker")
    )
    # A spreadsheet drops the zeros in front of a CUSIP. Its first six signs name the issuer.
    cusip = cusip.mask(cusip.str.fullmatch(r"\d{7,8}"), cusip.str.zfill(9))
    cusip = cusip.fillna(isin.where(isin.str.fullmatch(r"(?:US|CA)\w{10}")).str.slice(2))
    found = {
        "LEI": lei,
        "CIK": cik.str.lstrip("0"),
        "ISIN": isin,
        "CUSIP": cleaned(cusip.where(cusip.str.len() >= 6).str.slice(0, 6)),
        "RIC": ric,
        "ticker": ticker,
    }
    return {kind: codes for kind, codes in found.items() if codes.notna().any()}
