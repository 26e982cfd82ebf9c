"""Currencies as files write them, and their ISO 4217 codes."""

import re
import unicodedata
from functools import cache

import pandas as pd

from tailloss.text import upper_words

# Known without a look-up, and in any case of letters. Other codes may be words, such as ALL.
COMMON_CODES = (
    "EUR", "USD", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "PLN", "CZK",
    "HUF", "CNY", "HKD", "SGD", "KRW", "INR", "BRL", "MXN", "ZAR", "CNH",
)  # fmt: skip
SIGNS = {
    "US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD", "A$": "AUD", "NZ$": "NZD",
    "HK$": "HKD", "S$": "SGD", "R$": "BRL", "MX$": "MXN", "NT$": "TWD", "CN¥": "CNY",
    "€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW", "RS.": "INR",
}  # fmt: skip
SHARED_SIGNS = ("$", "¥")  # several currencies use these, so a code beside them outranks them
SIGN_PATTERN = "|".join(map(re.escape, SIGNS))
CURRENCY_PATTERN = "|".join([*COMMON_CODES, SIGN_PATTERN])

# Roughly what each has cost in dollars since 2015. This shows which way round a file's own rate
# runs, where prices leave that open. It never converts an amount.
ROUGH_DOLLARS = {
    "USD": 1, "EUR": 1.13, "GBP": 1.3, "CHF": 1.1, "CAD": 0.75, "AUD": 0.7, "NZD": 0.65,
    "SGD": 0.74, "SEK": 0.1, "NOK": 0.1, "DKK": 0.15, "JPY": 0.008, "MXN": 0.055, "BRL": 0.22,
}  # fmt: skip

# Vendors' names, where they are not the standard's.
_NAMES = {
    "USD": "US Dollar, United States Dollar",
    "EUR": "Euro",
    "GBP": "British Pound, Sterling, UK Pound Sterling, Great Britain Pound, UK Pound, "
    "British Pound Sterling, Great British Pound",
    "JPY": "Japanese Yen",
    "CNY": "Chinese Yuan, Renminbi, Chinese Renminbi, China Yuan Renminbi, RMB, Yuan, "
    "Chinese Yuan Renminbi",
    "RUB": "Russian Rouble",
    "TRY": "New Turkish Lira",
    "RON": "New Romanian Leu",
    "KRW": "South Korean Won, Korean Won",
    "PLN": "Polish Zloty",
    "HUF": "Hungarian Forint",
    "ZAR": "South African Rand",
    "THB": "Thai Baht",
    "IDR": "Indonesian Rupiah",
    "ILS": "Israeli Shekel",
    "TWD": "Taiwan Dollar, Taiwanese Dollar",
    "PEN": "Peruvian Sol",
    "NGN": "Nigerian Naira",
}


def known_code(text: str) -> str | None:
    """Return the code of a code, sign or name, if it is a currency's."""
    plain = _plain(text)
    if plain in COMMON_CODES:
        return plain
    return SIGNS.get(text.strip().upper()) or _vendor_names().get(plain) or _standard().get(plain)


def currency_code(text: str) -> str:
    """Return the code, or else the text in upper case, which then stands for its own currency."""
    text = unicodedata.normalize("NFKC", text)
    return known_code(text) or _code_beside_name(text) or text.strip().upper()


def currency_codes(texts: pd.Series) -> pd.Series:
    """Apply `currency_code` to a column."""
    return texts.map({text: currency_code(text) for text in texts.dropna().unique()}).astype("str")


def _code_beside_name(text: str) -> str | None:
    """Read "Euro (EUR)" and "USD - US Dollar", whose parts agree."""
    codes = {known_code(part) for part in re.split(r"[()]| - ", text) if part.strip()}
    return codes.pop() if len(codes) == 1 else None


def _plain(text: str) -> str:
    plain = "".join(upper_words(text))
    return plain.removesuffix("S") if len(plain) > 3 else plain


@cache
def _vendor_names() -> dict[str, str]:
    return {_plain(name): code for code, names in _NAMES.items() for name in names.split(", ")}


@cache
def _standard() -> dict[str, str]:
    import pycountry

    return {
        _plain(text): currency.alpha_3
        for currency in pycountry.currencies
        for text in (currency.name, currency.alpha_3)
    }
