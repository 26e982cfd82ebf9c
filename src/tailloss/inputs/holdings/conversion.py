"""Amounts in one currency and on one basis, or a refusal that says what is missing."""

import numpy as np
import pandas as pd

from tailloss.config.data import Exposure
from tailloss.core.facts import AmountBasis
from tailloss.core.notes import Note, about
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.reconciliation import reconcile
from tailloss.inputs.holdings.screening import in_use
from tailloss.inputs.tables.currencies import currency_code

_GIVE_RATES = "Give rates with exposure.currency and exposure.rates."
_NAME_CURRENCIES = "Name each row's currency in a column."
_ALREADY_CONVERTED = (
    "Bloomberg's Amt Out is often converted to one currency already, whatever Currency says: if "
    "yours is, give no rates, and ignore that column with --column currency=."
)


def fill_from_market_value(rows: pd.DataFrame) -> None:
    """Take the market value where par is missing, or counts shares or contracts."""
    if "market_value" not in rows:
        return
    comparable = rows["value_currency"].notna() | rows["amount_currency"].isna()
    unread = rows["ead_fault"].notna() if "ead_fault" in rows else False
    lacks_par = rows["ead"].isna() & comparable & ~np.asarray(unread)
    use_market_value(rows, rows["market_value"].notna() & (lacks_par | ~rows["is_debt"]))


def to_one_currency(rows: pd.DataFrame, exposure: Exposure, holdings: bool = False) -> list[Note]:
    """Convert the amounts as far as rates allow. Holdings may fall back on their market values."""
    by_value, checks = reconcile(rows)
    if by_value.any():
        use_market_value(rows, by_value)
    notes = _convert(rows, exposure)
    if (
        holdings
        and in_use(rows)["amount_currency"].nunique() > 1
        and has_common_values(in_use(rows))
    ):
        use_market_value(rows, rows["market_value"].notna())
        text = "Par is in several currencies with no rates for them, so market values are used"
        notes = [Note("par_in_several_currencies", text, _GIVE_RATES), *_convert(rows, exposure)]
    elif "fx_rate" in rows:
        _refuse_unexplained_rates(in_use(rows))
    used = in_use(rows)
    unknown = used["amount_currency"].isna()
    if exposure.rates and unknown.all():
        text = "exposure.rates is not used, since no file names a currency"
        notes.append(Note("unused_rates", text, _NAME_CURRENCIES))
    elif unknown.any() and not unknown.all():
        text = "Rows that name no currency are taken to be in that of the portfolio"
        notes += about(used, unknown, Note("no_currency", text, _NAME_CURRENCIES))
    elif exposure.currency and used["amount_currency"].nunique() == 1:
        own = used["amount_currency"].iloc[0]
        if own != currency_code(exposure.currency):
            text = f"Amounts stay in {own}, for which exposure.rates has no rate"
            notes.append(Note("not_converted", text, _GIVE_RATES))
    text = "Amounts without a par that can be used are taken at market value"
    note = Note("market_value", text, "Give the par, since an LGD is a share of that.")
    return checks + notes + about(used, used["amount_basis"] == "market value", note)


def has_common_values(rows: pd.DataFrame) -> bool:
    """Whether every row has a market value, all in one currency."""
    if "market_value" not in rows:
        return False
    return bool(rows["market_value"].notna().all()) and rows["value_currency"].nunique() <= 1


def common_currency(rows: pd.DataFrame) -> str | None:
    """Return the one currency of the rows that make up a portfolio."""
    currencies = sorted(rows["amount_currency"].dropna().unique())
    if len(currencies) <= 1:
        return currencies[0] if currencies else None
    hint = ""
    if "maybe_converted" in rows:
        hint = f" But {_ALREADY_CONVERTED}"
    elif amount_basis(rows) in ("market value", "exposure"):
        hint = " If the amounts are converted already, ignore the column with --column currency=."
    if "fx_rate" in rows and "fund_currency" not in rows:
        hint += " The file's FX rates are not used, since it does not say which way they run."
    raise InputError(
        f"{rows['file'].iloc[0]}: the portfolio's amounts are in several currencies "
        f"({first_few(currencies)}). Give rates with exposure.currency and exposure.rates in a "
        f"config (--config-file), or keep one with filters.currencies.{hint}"
    )


def amount_basis(rows: pd.DataFrame) -> AmountBasis:
    """Return what most of the exposure measures."""
    return rows["ead"].abs().groupby(rows["amount_basis"]).sum().idxmax()


def use_market_value(rows: pd.DataFrame, which: pd.Series) -> None:
    """Take these rows at their market value."""
    rows["ead"] = rows["ead"].mask(which, rows["market_value"])
    rows["amount_currency"] = rows["amount_currency"].mask(which, rows["value_currency"])
    rows["amount_basis"] = rows["amount_basis"].astype("str").mask(which, "market value")


def _convert(rows: pd.DataFrame, exposure: Exposure) -> list[Note]:
    """The user's rates come first. The file's take the rest to the fund's currency."""
    if exposure.rates and not exposure.currency:
        raise InputError("exposure.rates needs exposure.currency, the currency they convert to.")
    target = currency_code(exposure.currency) if exposure.currency else None
    rates = {currency_code(code): rate for code, rate in exposure.rates.items()}
    rates |= {target: 1.0} if target else {}
    original = rows["amount_currency"]
    sources = {}
    if "protection_sold" in rows:
        by_file = (1 / rows["fx_rate"] if "fund_currency" in rows else 1) * rates.get("USD", 1)
        rows["notional_sold"] = rows["protection_sold"] * by_file
    if "fund_currency" in rows:
        sources["the file's FX rates"] = _convert_by_file(rows, ~original.isin(list(rates)))
    if target:
        rate = rows["amount_currency"].map(rates).astype(float)
        sources["exposure.rates"] = rate.notna() & (rows["amount_currency"] != target)
        rows["ead"] *= rate.fillna(1)
        rows["amount_currency"] = rows["amount_currency"].mask(rate.notna(), target)
    used = rows["reason"].isna()
    remedy = (
        _ALREADY_CONVERTED if "maybe_converted" in rows else "For other rates, set exposure.rates."
    )
    notes = []
    for source, changed in sources.items():
        currencies = first_few(sorted(original[used & changed].dropna().unique()))
        note = Note("converted", f"Amounts in {currencies} are converted by {source}", remedy)
        notes += about(rows[used], changed[used], note)
    return notes


def _convert_by_file(rows: pd.DataFrame, is_open: pd.Series) -> pd.Series:
    rate = rows["fx_rate"].where(rows["fx_rate"] > 0)
    fund = rows["fund_currency"]
    is_local = (rows["amount_currency"] == rows["currency"]) & (
        rows["amount_basis"] != "market value"
    )
    foreign = is_open & is_local & rate.notna() & (rows["currency"] != fund)
    rows["ead"] = rows["ead"].mask(foreign, rows["ead"] / rate)
    rows["amount_currency"] = rows["amount_currency"].mask(foreign, fund)
    return foreign


def _refuse_unexplained_rates(used: pd.DataFrame) -> None:
    rows = used[used["amount_basis"] != "market value"]
    are_named = "currency" in rows and rows["currency"].nunique() > 1
    if "fund_currency" not in rows and not are_named and rows["fx_rate"].nunique() > 1:
        raise InputError(
            f"{rows['file'].iloc[0]}: the FX rates differ, so the amounts may be in several "
            "currencies, but no column names them. Name one with --column currency=HEADER, or, if "
            "the amounts are converted already, ignore the rates with --column fx_rate=."
        )
