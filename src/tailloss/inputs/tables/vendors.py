"""Vendors' layouts as data: how to know each, and what its headers and cells mean.

A vendor whose headers say what they hold needs no entry, only spellings in the vocabulary.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Vendor:
    """One layout. Patterns match from the start of a text, in any case of letters.

    Attributes
    ----------
    known_by
        Patterns that must each match one of the file's headers.
    headers
        For a pattern of the vendor's header, the header of the vocabulary that it stands for.
    codes
        By field: for a pattern of a cell, what it means in words. The first that matches counts.
    prices_in_fund_currency
        Its price is in the fund's currency per 100 of local par, and its rate is the local units
        for one of the fund's.
    faces_in_any_currency
        Its face is in each bond's own currency, which no column names.
    ticker_is_family
        A bond's ticker names its issuer's corporate family.
    """

    name: str = ""
    known_by: tuple[str, ...] = ()
    headers: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    prices_in_fund_currency: bool = False
    faces_in_any_currency: bool = False
    ticker_is_family: bool = False


# The wording of these headers changes between versions, and their numbers do not.
_TPT_COLUMNS = {
    4: "Currency", 6: "Valuation Date", 12: "Asset Class", 14: "Identifier", 17: "Security Name",
    19: "Par Value", 21: "Local Currency", 22: "Local Market Value", 24: "Market Value",
    32: "Coupon Type", 33: "Coupon", 39: "Maturity", 42: "Call/Put", 43: "Call/Put Date",
    45: "Call/Put Price", 46: "Issuer", 47: "LEI", 49: "Parent",
    52: "Country", 54: "Sector", 58: "Seniority", 59: "Credit Quality Step",
    90: "Modified Duration", 112: "Rating",
}  # fmt: skip
# A CIC code is a country, a kind and a subkind: Annex VI of Regulation (EU) 2023/894.
_CIC_CODES = {
    "..12": "Supranational bond", "..1[34]": "Local government bond", "..1": "Government bond",
    "..2[67]": "Covered bond", "..2[58]": "Subordinated bond", "..2": "Corporate bond",
    "..3": "Shares", "..4": "Fund", "..5": "Structured note", "..6": "Securitisation",
    "..7": "Cash", "..8": "Loan", "..[90]": "Other assets", "..[A-F]": "Derivative",
}  # fmt: skip

UNKNOWN_VENDOR = Vendor()
VENDORS = (
    Vendor(
        "Solvency II TPT",
        known_by=(r"12[_ ]+CIC|24[_ ]+Market[_ ]valuation", r"46[_ ]+Issuer|17[_ ]+Instrument"),
        headers={f"{number}[_ ]": header for number, header in _TPT_COLUMNS.items()},
        codes={
            "instrument_type": _CIC_CODES,
            "seniority": {"Y$": "Subordinated", "N$": "Not subordinated"},
        },
    ),
    Vendor("iShares", ("Market Currency$|Marktwährung$",), prices_in_fund_currency=True),
    Vendor(
        "Vanguard",
        known_by=("Face ?Amount", "Market ?Value", "longName$|Holdings$|Holding name$"),
        faces_in_any_currency=True,
    ),
    Vendor(
        "Bloomberg",
        known_by=(r"(BBG?|Bloomberg) Composite|Amt (Out|Issued)$|Cntry of|Mty Type$|Crncy$|Cpn$",),
        ticker_is_family=True,
    ),
    Vendor("Xtrackers", ("Type of Security$", "Weighting$"), {"Weighting$": "Exposure (%)"}),
    Vendor(
        "Norges Bank",
        known_by=(r"Market Value ?\(NOK", r"Market Value ?\(USD", "Industry$"),
        headers={"Industry$": "Security Type", r"Market Value ?\(NOK": "Value in kroner"},
        # It names every kind of bond that it holds of an issuer, and means covered ones by this.
        codes={
            "security_type": {
                "Securitized": "Covered bond",
                "Corporate": "Corporate bond",
                "Government Related": "Government related",
            }
        },
    ),
)


def vendor_of(headers: Sequence[str]) -> Vendor:
    """Return the vendor whose layout has these headers."""
    for vendor in VENDORS:
        patterns = (re.compile(pattern, re.IGNORECASE) for pattern in vendor.known_by)
        if all(any(map(pattern.match, headers)) for pattern in patterns):
            return vendor
    return UNKNOWN_VENDOR


def meaning_of(text: str, meanings: Mapping[str, str]) -> str:
    """Translate a vendor's header or code. Any other text stays as it is."""
    fitting = (words for pattern, words in meanings.items() if re.match(pattern, text, re.I))
    return next(fitting, text)
