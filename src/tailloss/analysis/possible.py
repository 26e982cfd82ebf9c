"""The last check of a result: a long book cannot lose more than it has."""

from typing import TYPE_CHECKING

import numpy as np

from tailloss.analysis.result import Risk
from tailloss.arrays import Floats
from tailloss.core.migration import Migration
from tailloss.core.portfolio import has_shorts
from tailloss.core.positions import numbers_in
from tailloss.errors import InputError
from tailloss.valuation.bonds import at_market_value, bonds_of, factors_today
from tailloss.valuation.credit import credit_of
from tailloss.valuation.curves import flows_after

if TYPE_CHECKING:
    import pandas as pd

_SLACK = 1.001  # for an engine's numerical error
_HIGHEST_COUPON = 0.2  # that makes a bond worth more, where no price vouches for it
_LOWEST_PRICE = 0.2  # at which a bond's coupons count in full
_ROWS_NAMED = 3


def refuse_impossible(risk: Risk) -> None:
    """Raise an InputError if VaR or ES is more than a long book can lose."""
    if has_shorts(risk.book):
        return
    if risk.model.migration is not None:
        _refuse_above_worth(risk, risk.model.migration)
    elif risk.es > _SLACK:  # only an engine in which an issuer can default twice gets here
        book = risk.book
        likeliest = book.issuer[np.argsort(-book.weight * book.lgd * book.pd)[:_ROWS_NAMED]]
        raise InputError(
            f"{_impossible(risk, 1)}: defaults cannot cost more than all of it. CreditRisk+ lets "
            f"an issuer default more than once, above all {'; '.join(likeliest)}. Check the unit "
            "of their PDs, or choose another method (--method exact)."
        )


def _refuse_above_worth(risk: Risk, migration: Migration) -> None:
    book = risk.book
    positions = book.positions
    amounts = numbers_in(positions, "ead")
    price = numbers_in(positions, "price")
    is_value = at_market_value(book)
    stated = np.where(~is_value & (price > 0), amounts * price, amounts)
    if risk.es <= stated.sum() / book.total_ead:  # as nearly always, so nothing is valued again
        return

    credit = credit_of(positions, risk.model)
    bonds = bonds_of(book, migration, credit)
    horizon = risk.model.horizon
    due = flows_after(bonds.maturity, 0)

    def value(years: Floats, coupon: Floats) -> Floats:
        annuity, principal = factors_today(years, bonds.curves, credit.rating, bonds.spread_ratio)
        return bonds.face * (coupon * annuity + principal)

    def clean_value(coupon: Floats) -> Floats:
        return value(bonds.maturity, coupon) - bonds.face * coupon * (due - bonds.maturity)

    today = clean_value(bonds.coupon)
    later = value(bonds.maturity - horizon, bonds.coupon)
    unpriced = clean_value(np.minimum(bonds.coupon, _HIGHEST_COUPON))
    worth = np.where(is_value | (price > 0), stated, unpriced)
    # A loss is measured at the horizon, and a bond below par or between coupons grows until then.
    grown = worth * np.divide(later, today, np.ones(len(today)), where=today > 0).clip(1)
    coupons = bonds.face * bonds.coupon * (due - flows_after(bonds.maturity, horizon))
    # A price in another unit inflates the face, whose coupons would then excuse any loss.
    coupons *= np.where(price > 0, np.minimum(price / _LOWEST_PRICE, 1), 1)
    most = float((grown + coupons).sum()) / book.total_ead
    if risk.es <= _SLACK * most:
        return
    excess = later - grown
    worst = np.argsort(-excess, kind="stable")[:_ROWS_NAMED]
    named = (
        f"{_described(positions.iloc[row])} is valued at {today[row]:,.0f} on the curves, and is "
        f"worth {worth[row]:,.0f}"
        for row in worst[excess[worst] >= excess.max() / 100]
    )
    raise InputError(
        f"{_impossible(risk, most)}: with its coupons the book is worth {most:,.1%} of it. "
        f"{'. '.join(named)}. A price, a coupon or a term is probably in another unit: correct "
        "it. If the price is that of a distressed bond, give its spread and its recovery."
    )


def _impossible(risk: Risk, most: float) -> str:
    name, loss = ("A VaR", risk.var) if risk.var > _SLACK * most else ("An ES", risk.es)
    return f"{name} of {loss:,.1%} of the exposure is impossible"


def _described(row: "pd.Series") -> str:
    cells = row.dropna()
    forms = {
        "price": lambda price: f"price {100 * price:g} per 100",
        "coupon": lambda coupon: f"coupon {100 * coupon:g}%",
        "maturity": lambda years: f"{years:.1f} years",
    }
    facts = [f"{cells['file']}, row {cells['row']}"] if {"file", "row"} <= set(cells.index) else []
    facts += [form(cells[name]) for name, form in forms.items() if name in cells]
    return f"{row['issuer']} ({', '.join(facts)})" if facts else str(row["issuer"])
