"""Columns of currencies and of types that are known by their cells, and not by their headers."""

import re

import pandas as pd

from tailloss.inputs.holdings.instruments import DEBT, kinds_by_type
from tailloss.inputs.tables.currencies import (
    COMMON_CODES,
    currency_code,
    currency_codes,
    known_code,
)
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.table import RawTable

_MOST_SPELLINGS = 200  # a column with more holds something else
_NOT_OF_THE_AMOUNT = re.compile(r"coupon|cpn|hedg|settle|benchmark|ticker|symbol")
# Under these a file gives each bond's own currency, and never the fund's.
OF_THE_BOND = re.compile(r"principal|issue|bond|security|position|nominal")
_A_KIND = re.compile(r"typ|class|categor|kind|industry|instrument|product|segment|gattung")
_OF_SOMETHING_ELSE = re.compile(r"collat|coupon|cpn|underl|fund|portfolio|account|bench|name|desc")


def find_types(table: RawTable, frame: pd.DataFrame) -> None:
    """Fill `security_type` from a column in which most rows are of a known kind, and some debt."""
    for name in (name for name in table.others if name in frame):
        header = table.headings[name].name
        if not _A_KIND.search(header) or _OF_SOMETHING_ELSE.search(header):
            continue
        if frame[name].nunique() > _MOST_SPELLINGS:
            continue
        kinds = kinds_by_type(frame[name].dropna().to_frame("security_type"))
        if (kinds == DEBT).any() and kinds.notna().mean() > 0.8:
            frame["security_type"] = frame[name]
            table.choices.append(f"types from {table.headings[name].text}")
            table.used_others.add(name)
            return


def find_currencies(table: RawTable, frame: pd.DataFrame) -> None:
    """Fill `currency` from a column that is known by its cells, and not by its header.

    Where that is one for all and another column varies, that is the bonds' own.
    """
    if table.headings["ead"].currency or "market_currency" in frame:
        return
    if "currency" in frame and (
        OF_THE_BOND.search(table.headings["currency"].name) or _varies(frame["currency"])
    ):
        return
    candidates = [
        name
        for name in table.others
        if name in frame
        and not _NOT_OF_THE_AMOUNT.search(table.headings[name].name)
        and _are_currencies(frame[name])
    ]
    varied = [name for name in candidates if _varies(frame[name])]
    if candidates and "currency" not in frame:
        name = min(candidates, key=lambda name: name in varied)
        frame["currency"] = frame.pop(name)
        text = f"currency from the column {name.removeprefix(OTHER)}"
        table.note("currency_column", text, "To ignore it, give --column currency=.")
    if varied and not _varies(frame["currency"]):
        frame["market_currency"] = frame.pop(varied[0])
        header = varied[0].removeprefix(OTHER)
        text = f"each bond's own currency is taken from the column {header}"
        table.note("currency_column", text, "To ignore it, give --column market_currency=.")


def _varies(texts: pd.Series) -> bool:
    return currency_codes(texts).nunique() > 1


def _are_currencies(texts: pd.Series) -> bool:
    distinct = texts.dropna().unique()
    if len(distinct) > _MOST_SPELLINGS or not any(map(_may_be_a_currency, distinct)):
        return False
    codes = [code for text in distinct if (code := known_code(currency_code(text)))]
    # Rare codes may be words or tickers, such as ALL, so they need company.
    if not set(codes) & set(COMMON_CODES):
        return len(codes) == len(distinct) > 1
    return 2 * len(codes) > len(distinct)


def _may_be_a_currency(text: str) -> bool:
    """Spare most files the loading of the standard's list."""
    shape = r"[A-Z]{3}|.*(euro|dollar|yen|pound|sterling|franc|kron[ae]|peso|[€$£¥])s?"
    return bool(re.fullmatch(shape, text, re.IGNORECASE))
