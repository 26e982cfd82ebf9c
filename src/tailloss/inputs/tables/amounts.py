"""Everything in a file that bears on its amounts: their basis, scale, sign and currency."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.inputs.tables.currencies import (
    COMMON_CODES,
    SHARED_SIGNS,
    currency_code,
    currency_codes,
    known_code,
)
from tailloss.inputs.tables.headers import names_of, parse_heading
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.titles import stated_unit
from tailloss.inputs.tables.vocabulary import AMOUNT_BASES, OFTEN_CONVERTED

_SHORT = "short|sell|sold|sale|s"
_LONG = "long|buy|bought|purchase|l|b"
_NO_SCALE = ("1", "unit", "units", "ones", "actual", "actuals")

_MOST_SPELLINGS = 200  # a column with more holds something else
_NOT_OF_THE_AMOUNT = re.compile(r"coupon|cpn|hedg|settle|benchmark|ticker|symbol")
# Under these a file gives each bond's own currency, and never the fund's.
_OF_THE_BOND = re.compile(r"principal|issue|bond|security|position|nominal")


def settle_amounts(
    table: RawTable, frame: pd.DataFrame, columns: Mapping[str, NumberColumn], options: FileOptions
) -> None:
    """Scale and sign the amounts in `frame`, and add the columns that `Rows` lists with `ead`."""
    heading = table.headings["ead"]
    bases = (basis for basis, texts in AMOUNT_BASES.items() if heading.name in names_of(texts))
    basis = next(bases, "exposure")
    frame["amount_is_issued"] = basis == "amount issued"
    stated = frame.pop("amount_basis").iloc[0] if "amount_basis" in frame else None
    stated = table.sheet.facts.get("amount_basis", stated)
    basis = stated if stated in AMOUNT_BASES and basis == "exposure" else basis
    table.choices.append(f"amounts from {heading.text}")
    title = stated_unit(table)
    row_scales = _row_scales(table, frame)
    for field in (field for field in ("ead", "market_value") if field in frame):
        scale = table.headings[field].scale
        if scale == 1 and title and row_scales is None:
            scale = title.scale
        frame[field] *= scale if row_scales is None else row_scales.fillna(scale)
        if scale != 1 and field == "ead":
            source = heading.text if heading.scale != 1 or not title else title.text
            text = f"amounts are multiplied by {scale:,.0f}, as {source!r} says"
            table.note("scaled_amounts", text, "If they are in full, remove those words.")
    _apply_sides(table, frame)

    if "currency" not in options.columns and "market_currency" not in options.columns:
        _find_currency_columns(table, frame)
    blank = pd.Series(index=frame.index, dtype="str")
    listed = currency_codes(frame["currency"]) if "currency" in frame else blank
    own = listed
    fund = None
    if "market_currency" in frame:
        own = currency_codes(frame.pop("market_currency")).fillna(listed)
        fund = listed if listed.nunique() == 1 else blank
    if "currency" in frame or fund is not None:
        frame["currency"] = own

    def currency_of(field: str, by_row: pd.Series) -> pd.Series:
        code = table.headings[field].currency or table.sheet.facts.get("currency")
        # A title may speak of the market values alone, so a column of currencies outranks it.
        if not code and title and by_row.isna().all():
            code = title.currency
        codes = blank.fillna(code) if code else by_row
        if "base" in table.headings[field].name and codes.nunique() > 1:
            codes = blank  # in the fund's base currency, which the file does not name
        return _shown_currencies(table, field, columns[field], codes)

    is_value = basis == "market value" and fund is not None
    frame["amount_currency"] = currency_of("ead", fund if is_value else own)
    if "market_value" in frame:
        frame["value_currency"] = currency_of("market_value", own if fund is None else fund)
    if "fx_rate" in frame and heading.currency:  # the amounts are converted already
        frame[OTHER + table.headings["fx_rate"].text] = frame.pop("fx_rate")
    # Other vendors may quote the rate the other way, which only a market value can show.
    if "fx_rate" in frame and fund is not None and ("market_value" in frame or _is_ishares(table)):
        frame["fund_currency"] = fund
    frame["amount_basis"] = pd.Series(basis, frame.index, "category")
    if heading.name in names_of(OFTEN_CONVERTED) and not heading.currency:
        frame["maybe_converted"] = True


def _is_ishares(table: RawTable) -> bool:
    heading = table.headings.get("market_currency")
    return heading is not None and heading.name in names_of("Market Currency, Marktwährung")


def _shown_currencies(
    table: RawTable, field: str, column: NumberColumn, otherwise: pd.Series
) -> pd.Series:
    """A currency that a cell shows outranks all else, unless several currencies share its sign."""
    place = table.places[field]
    by_format = table.sheet.appearance.currencies
    formatted = {row: code for (row, at), code in by_format.items() if at == place}
    if len(set(formatted.values())) > 1:
        otherwise = otherwise.fillna(pd.Series(formatted, dtype="str"))
    signs = column.currency_signs()
    if signs.empty:
        return otherwise
    known = otherwise[signs.index]
    is_dollar = (signs == "$") & (
        known.str.endswith("D") | known.isin(["MXN", "BRL", "CLP", "COP"])
    )
    explained = signs.isin(SHARED_SIGNS) & (is_dollar | ((signs == "¥") & (known == "CNY")))
    return currency_codes(signs[~explained]).reindex(otherwise.index).fillna(otherwise)


def _row_scales(table: RawTable, frame: pd.DataFrame) -> pd.Series | None:
    if "scale" not in frame:
        return None
    texts = frame.pop("scale")
    # Under Units there may be a count of shares, so there only words are a scale.
    takes_numbers = not table.headings["scale"].name.startswith("unit")
    scales = texts.map({text: _scale(text, takes_numbers) for text in texts.dropna().unique()})
    scales = scales.astype(float)
    unread = texts.notna() & scales.isna()
    if not takes_numbers and not (scales > 1).any():
        frame[OTHER + table.headings["scale"].text] = texts
        return None
    if unread.any():
        row = unread.idxmax()
        raise table.fault(
            row,
            "scale",
            f"{texts[row]!r} is not a scale such as 1000 or millions. Correct it, or ignore the "
            "column with --column scale=.",
        )
    if (scales > 1).any():
        header = table.headings["scale"].text
        text = f"amounts are multiplied by the scale in the column {header}"
        remedy = "To ignore it, give --column scale=."
        table.note("scaled_amounts", text, remedy, scales.index[scales > 1])
    return scales


def _scale(text: str, takes_numbers: bool) -> float:
    if text.casefold() in _NO_SCALE:
        return 1.0
    digits = text.replace(",", "").replace(" ", "").removesuffix(".0")
    if digits.isdecimal() and digits[0] != "0":
        return float(digits) if takes_numbers and digits.rstrip("0") == "1" else np.nan
    heading = parse_heading(f"amount {text}")
    return heading.scale if heading.name == "amount" else np.nan


def _apply_sides(table: RawTable, frame: pd.DataFrame) -> None:
    if "side" not in frame:
        return
    sides = frame.pop("side")
    is_short = sides.str.fullmatch(f"(?:{_SHORT})", case=False)
    if not (is_short | sides.isna() | sides.str.fullmatch(f"(?:{_LONG})", case=False)).all():
        frame[OTHER + table.headings["side"].text] = sides
        return
    for field in (field for field in ("ead", "market_value") if field in frame):
        frame[field] = frame[field].mask(is_short, -frame[field].abs())


def _find_currency_columns(table: RawTable, frame: pd.DataFrame) -> None:
    """Fill `currency` from a column that is known by its cells, and not by its header.

    Where that is one for all and another column varies, that is the bonds' own.
    """
    if table.headings["ead"].currency or "market_currency" in frame:
        return
    if "currency" in frame and (
        _OF_THE_BOND.search(table.headings["currency"].name) or _varies(frame["currency"])
    ):
        return
    candidates = [
        name
        for name in table.others
        if not _NOT_OF_THE_AMOUNT.search(table.headings[name].name) and _are_currencies(frame[name])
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
