"""SEC Form N-PORT, as a table with a row for each holding."""

import re
from functools import partial
from xml.etree.ElementTree import Element

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import Sheet, StoredNumber
from tailloss.inputs.formats.xml_files import children, local_name, parse_element

# The form's codes, in words that the screens know.
_ASSETS = {
    "DBT": "Debt", "LON": "Loan", "SN": "Structured note", "EC": "Common shares",
    "EP": "Preferred shares", "STIV": "Cash vehicle", "RA": "Repurchase agreement",
    "COMM": "Commodity", "RE": "Real estate asset",
    **dict.fromkeys(("ABS-MBS", "ABS-APCP", "ABS-CBDO", "ABS-O"), "Asset-backed"),
    **dict.fromkeys(("DCO", "DCR", "DE", "DFE", "DIR", "DO"), "Derivative"),
}  # fmt: skip
_ISSUERS = {
    "CORP": "Corporate", "UST": "Treasury", "USGA": "US agency", "USGSE": "US agency",
    "MUN": "Municipal", "NUSS": "Government related", "PF": "Private fund", "RF": "Registered fund",
}  # fmt: skip
_NPORT_HEADER = [
    "Issuer", "Title", "LEI", "CUSIP", "ISIN", "Asset Class", "Issuer Type", "Country",
    "Par Value", "Market Value", "Currency", "Local Currency", "FX Rate", "Long/Short",
    "Maturity", "Coupon", "Coupon Type", "In Default", "Protection Sold",
]  # fmt: skip
_FORM_TYPE = "{*}headerData/{*}submissionType"
_ABSENT = ("", "N/A")
_SELLS_PROTECTION = re.compile(r"(sell|sold) protection|protection (sold|sell)", re.IGNORECASE)


def nport_sheet(text: str, name: str) -> Sheet:
    """Return the filing's holdings, numbered as it lists them, with its fund and date."""
    filing = parse_element(text, name, "edgarSubmission")
    holdings = [element for element in filing.iter() if local_name(element) == "invstOrSec"]
    if not holdings:
        raise InputError(f"{name} is an SEC filing without holdings. Give a Form N-PORT.")
    general = next((_items(e) for e in filing.iter() if local_name(e) == "genInfo"), {})
    names = (general.get(key, "") for key in ("seriesName", "regName"))
    facts = {
        "name": next((text for text in names if text not in _ABSENT), None),
        "as_of": general.get("repPdDate"),
        "is_amendment": any((e.text or "").endswith("/A") for e in filing.iterfind(_FORM_TYPE)),
    }
    funds = (general.get(key, "") for key in ("seriesId", "seriesLei", "seriesName", "regName"))
    if fund := next((text for text in funds if text not in _ABSENT), None):
        facts["filing"] = f"{fund} at {facts['as_of']}"
    rows = [(0, _NPORT_HEADER), *enumerate(map(_holding, holdings), 1)]
    return Sheet(partial(iter, rows), notes=("SEC Form N-PORT",), facts=facts)


def _items(element: Element) -> dict[str, str]:
    """Flatten an element: each child's text by its name, and its attributes as `name.key`."""
    items = {}
    for child in element:
        items[local_name(child)] = (child.text or "").strip()
        items |= {f"{local_name(child)}.{key}": text.strip() for key, text in child.items()}
    return items


def _holding(holding: Element) -> list[str]:
    items = _items(holding)
    # A derivative describes its reference bond in the same words, so only these are entered.
    for part in (*children(holding, "identifiers"), *children(holding, "debtSec")):
        items |= _items(part)

    def first(*keys: str) -> str:
        return next((items[key] for key in keys if items.get(key, "") not in _ABSENT), "")

    currency = first("curCd", "currencyConditional.curCd")
    rate = "1" if currency == "USD" else first("currencyConditional.exchangeRt")
    par = first("balance") if first("units") == "PA" else ""
    value = first("valUSD")
    kind = _ASSETS.get(first("assetCat"), first("assetConditional.desc", "assetCat"))
    if "derivativeInfo" in items:
        kind = "Derivative"
    elif first("assetCat") == "STIV" and "debtSec" in items and first("issuerCat") != "RF":
        kind = "Short-term paper"
    elif "debtSec" not in items and first("assetCat") not in _ASSETS:
        kind = "Other assets"
    issuer_type = _ISSUERS.get(first("issuerCat"), first("issuerConditional.desc"))
    return [
        first("name", "title"), first("title"), first("lei"), first("cusip"), first("isin.value"),
        kind, issuer_type, first("invCountry"),
        _number(par), _number(value), "USD", currency, _number(rate),
        first("payoffProfile"), first("maturityDt"), _number(first("annualizedRt")),
        first("couponKind"), first("isDefault"),
        _protection_sold(holding) if first("assetCat") == "DCR" else "",
    ]  # fmt: skip


def _number(text: str) -> str:
    try:
        float(text)
    except ValueError:
        return text
    return StoredNumber(text)


def _protection_sold(holding: Element) -> str:
    """Return the notional of a credit default swap on which the fund receives the premium."""
    for swap in holding.iterfind("{*}derivativeInfo/{*}swapDeriv"):
        items = _items(swap)
        received, paid = (
            re.search("[1-9]", items.get(f"{leg}.fixedRt", ""))
            for leg in ("fixedRecDesc", "fixedPmntDesc")
        )
        if not paid and (received or _SELLS_PROTECTION.search(" ".join(items.values()))):
            return _number(items.get("notionalAmt", "").lstrip("-"))
    return ""
