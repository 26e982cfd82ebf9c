"""SEC Form N-PORT as a table of holdings, whose rows are numbered as the filing lists them."""

from functools import partial
from xml.etree.ElementTree import Element

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import NUMBER, Sheet
from tailloss.inputs.formats.xml_text import children, local_name, parse_xml

# The form's codes, in words that the screens know.
_ASSETS = {
    "DBT": "Debt", "LON": "Loan", "SN": "Structured note", "EC": "Common shares",
    "EP": "Preferred shares", "STIV": "Cash vehicle", "RA": "Repurchase agreement",
    "COMM": "Commodity", "RE": "Real estate asset",
    **dict.fromkeys(("ABS-MBS", "ABS-APCP", "ABS-CBDO", "ABS-O"), "Asset-backed"),
    **dict.fromkeys(("DCO", "DCR", "DE", "DFE", "DIR", "DO"), "Derivative"),
}  # fmt: skip
_ISSUERS = {
    "CORP": "Corporate", "UST": "Treasury", "USGA": "Agency", "USGSE": "Agency",
    "MUN": "Municipal", "NUSS": "Government related", "PF": "Private fund", "RF": "Registered fund",
}  # fmt: skip
_HEADER = [
    "Issuer", "Title", "LEI", "CUSIP", "ISIN", "Asset Class", "Issuer Type", "Country",
    "Par Value", "Market Value", "Currency", "Market Currency", "FX Rate", "Price", "Long/Short",
    "Maturity", "Coupon (%)", "Coupon Type", "In Default",
]  # fmt: skip
_ABSENT = ("", "N/A")


def nport_sheet(text: str, name: str) -> Sheet:
    """Return the filing's holdings, with its fund and date."""
    filing = parse_xml(text, name, "edgarSubmission")
    holdings = [element for element in filing.iter() if local_name(element) == "invstOrSec"]
    if not holdings:
        raise InputError(f"{name} is an SEC filing without holdings. Give a Form N-PORT.")
    general = next((_items(e) for e in filing.iter() if local_name(e) == "genInfo"), {})
    names = (general.get(key, "") for key in ("seriesName", "regName"))
    facts = {
        "name": next((text for text in names if text not in _ABSENT), None),
        "as_of": general.get("repPdDate"),
    }
    rows = [(0, _HEADER), *enumerate(map(_holding, holdings), 1)]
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
        _number(par), _number(value), "USD", currency, _number(rate), _price(value, par, rate),
        first("payoffProfile"), first("maturityDt"), _number(first("annualizedRt")),
        first("couponKind"), first("isDefault"),
    ]  # fmt: skip


def _number(text: str) -> str:
    try:
        float(text)
    except ValueError:
        return text
    return NUMBER + text


def _price(value: str, par: str, rate: str) -> str:
    try:
        return f"{NUMBER}{abs(100 * float(value) * float(rate) / float(par))}"
    except (ValueError, ZeroDivisionError):
        return ""
