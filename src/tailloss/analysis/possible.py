"""The last check of a result: a long book cannot lose more than it has."""

from typing import TYPE_CHECKING

import numpy as np

from tailloss.analysis.result import Risk
from tailloss.core.migration import Migration
from tailloss.core.portfolio import has_shorts
from tailloss.errors import InputError
from tailloss.valuation.pricing import flows_after
from tailloss.valuation.today import Today

if TYPE_CHECKING:
    import pandas as pd

_SLACK = 1.001  # for an engine's numerical error
_HIGHEST_COUPON = 0.2  # that makes a bond worth more, where no price vouches for it
_LOWEST_PRICE = 0.03  # at which a bond's coupons count
_ROWS_NAMED = 3


def refuse_impossible(risk: Risk) -> None:
    """Raise an InputError if VaR or ES is more than a long book can lose."""
    if risk.es <= _SLACK or has_shorts(risk.book):
        return
    if risk.model.migration is not None:
        _refuse_above_worth(risk, risk.model.migration)
    else:  # only an engine in which an issuer can default twice gets here
        book = risk.book
        likeliest = book.issuer[np.argsort(-book.weight * book.lgd * book.pd)[:_ROWS_NAMED]]
        raise InputError(
            f"{_impossible(risk, 1)}: defaults cannot cost more than all of it. CreditRisk+ lets "
            f"an issuer default more than once, above all {'; '.join(likeliest)}. Check the unit "
            "of their PDs, or choose another method (--method exact)."
        )


def _refuse_above_worth(risk: Risk, migration: Migration) -> None:
    book = risk.book
    bonds = Today(book, migration).bonds
    terms = bonds.terms
    due = flows_after(terms.maturity, 0) - flows_after(terms.maturity, risk.model.horizon)
    counted = bonds.worth + bonds.face * terms.coupon * due
    # A coupon or a price in another unit inflates the coupons, which would then excuse any loss.
    vouched = counted * _HIGHEST_COUPON / np.maximum(terms.coupon, _HIGHEST_COUPON)
    price = bonds.scale * bonds.value - terms.accrued
    worth = np.select(
        [price < _LOWEST_PRICE, ~bonds.is_priced], [bonds.face * price, vouched], counted
    )
    most = float(worth.sum()) / book.total_ead
    if risk.es <= _SLACK * most:
        return
    excess = counted - worth
    worst = np.argsort(-excess, kind="stable")[:_ROWS_NAMED]
    rows = (book.positions.iloc[row] for row in worst[excess[worst] >= excess.max() / 100])
    raise InputError(
        f"{_impossible(risk, most)}: with its coupons the book is worth {most:,.1%} of it. A price "
        f"or a coupon is probably in another unit. Check {'; '.join(map(_described, rows))}."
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
