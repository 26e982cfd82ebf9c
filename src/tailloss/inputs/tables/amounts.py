"""Everything in a file that bears on its amounts: their basis, scale, sign and currency."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions
from tailloss.core.positions import FAULT_SUFFIX
from tailloss.inputs.tables.currencies import (
    SHARED_SIGNS,
    currency_codes,
)
from tailloss.inputs.tables.headers import Heading, names_of, parse_heading
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.rows import OTHER
from tailloss.inputs.tables.sides import apply_sides, find_sides
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.titles import stated_unit
from tailloss.inputs.tables.unlisted import OF_THE_BOND, find_currencies, find_types
from tailloss.inputs.tables.vocabulary import AMOUNT_BASES, OFTEN_CONVERTED, PAID_DOWN, WEIGHT

_NO_SCALE = ("1", "unit", "units", "ones", "actual", "actuals")

_LIKELY_PRICES = (0.2, 5)  # on face


def basis_of(heading: Heading) -> str:
    """Return what the amounts under a header measure."""
    bases = (basis for basis, texts in AMOUNT_BASES.items() if heading.name in names_of(texts))
    return next(bases, "exposure")


def settle_amounts(
    table: RawTable, frame: pd.DataFrame, columns: Mapping[str, NumberColumn], options: FileOptions
) -> None:
    """Scale and sign the amounts in `frame`, and add the columns that `Rows` lists with `ead`."""
    heading = table.headings["ead"]
    basis = basis_of(heading)
    frame["amount_is_issued"] = basis == "amount issued"
    stated = frame.pop("amount_basis").iloc[0] if "amount_basis" in frame else None
    stated = table.sheet.facts.get("amount_basis", stated)
    basis = stated if stated in AMOUNT_BASES and basis == "exposure" else basis
    table.choices.append(f"amounts from {heading.text}")
    title = stated_unit(table)
    written_values = frame.get("market_value")
    row_scales = _row_scales(table, frame)
    for field, scale in _scales(table, frame, title if row_scales is None else None).items():
        frame[field] = frame[field] * (scale if row_scales is None else row_scales.fillna(scale))
        if scale != 1 and field == "ead":
            source = heading.text if heading.scale != 1 or not title else title.text
            text = f"amounts are multiplied by {scale:,.0f}, as {source!r} says"
            table.note("scaled_amounts", text, "If they are in full, remove those words.")
    if "side" not in frame and "side" not in options.columns:
        find_sides(table, frame)
    if "side" in frame:
        apply_sides(table, frame)
    if "factor" in frame:
        _settle_factors(table, frame, basis)
    if "security_type" not in frame and "security_type" not in options.columns:
        find_types(table, frame)

    if "currency" not in options.columns and "market_currency" not in options.columns:
        find_currencies(table, frame)
    blank = pd.Series(index=frame.index, dtype="str")
    listed = currency_codes(frame["currency"]) if "currency" in frame else blank
    own = listed
    fund = None
    if "market_currency" in frame:
        own = currency_codes(frame.pop("market_currency")).fillna(listed)
        fund = listed if listed.nunique() == 1 else blank
    if "currency" in frame or fund is not None:
        frame["currency"] = own
        header = table.headings.get("currency")
        frame["has_own_currency"] = fund is not None or bool(
            header and OF_THE_BOND.search(header.name)
        )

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
    if heading.divisor or heading.name in names_of(WEIGHT):
        frame["amount_currency"] = blank
    if "fx_rate" in frame and heading.currency:  # the amounts are converted already
        frame[OTHER + table.headings["fx_rate"].text] = frame.pop("fx_rate")
    if "local_value" in frame and "fx_rate" not in frame:
        frame["fx_rate"] = (frame["local_value"] / written_values).round(12)
        fund = blank if fund is None else fund
        frame["value_currency"] = frame["value_currency"].mask(frame["value_currency"] == own, fund)
    if "fx_rate" in frame and table.vendor.prices_in_fund_currency and "price" in frame:
        frame["local_price"] = frame["price"] * frame["fx_rate"]
    # Other vendors may quote the rate the other way, which only a market value can show.
    is_shown = "market_value" in frame or "face" in frame or table.vendor.prices_in_fund_currency
    if "fx_rate" in frame and fund is not None and is_shown:
        frame["fund_currency"] = fund
    if table.vendor.faces_in_any_currency and "currency" not in frame:
        frame["in_any_currency"] = True
    frame["amount_basis"] = pd.Series(basis, frame.index, "category")
    if "face" in frame:
        frame["face"] *= table.headings["face"].scale
    if heading.name in names_of(OFTEN_CONVERTED) and not heading.currency:
        frame["maybe_converted"] = True


def _scales(table: RawTable, frame: pd.DataFrame, title: Heading | None) -> dict[str, float]:
    """Take the scales that are stated, unless face and value agree only without one of them."""
    stated = {}
    for field in (field for field in ("ead", "market_value") if field in frame):
        scale = table.headings[field].scale
        stated[field] = title.scale if title and scale == 1 else scale
    if len(stated) < 2 or max(stated.values()) == 1:
        return stated
    price = (frame["market_value"] / frame["ead"]).median()
    face_scale, value_scale = stated.values()
    # To a bond dealer, M is a thousand.
    for on_value, on_face in product((value_scale, 1), (face_scale, 1, min(face_scale, 1e3))):
        if _LIKELY_PRICES[0] < price * on_value / on_face < _LIKELY_PRICES[1]:
            if (on_face, on_value) != (face_scale, value_scale):
                text = (
                    f"face is multiplied by {on_face:,.0f} and market value by {on_value:,.0f}, "
                    "since they do not agree at the stated scale"
                )
                table.note("unproven_scale", text, "State the scale of each in its header.")
            return {"ead": on_face, "market_value": on_value}
    return stated


def _settle_factors(table: RawTable, frame: pd.DataFrame, basis: str) -> None:
    """Keep `factor` where it may be a pool factor that is still to be applied."""
    header = table.headings["factor"]
    if basis == "market value" or table.headings["ead"].name in names_of(PAID_DOWN):
        del frame["factor"]
        table.choices.append(f"{header.text} is in the amounts already")
        return
    factors = frame["factor"].dropna()
    is_a_pools = header.name != "factor" or "market_value" in frame or (factors == 1).any()
    doubtful = ~factors.between(0, _LIKELY_PRICES[1]) | (basis == "exposure" or not is_a_pools)
    unread = frame.get("factor" + FAULT_SUFFIX, pd.Series()).dropna().index
    for row in (*unread, *factors.index[doubtful & (factors != 1)]):
        raise table.fault(
            row,
            "factor",
            f"{table.cells['factor'][row][:60]!r} may change the amount, but is no pool factor of "
            "a face amount. Give the current face, and ignore this with --column factor=.",
        )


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
