"""A sale that meets the limits: found, written as trades, and checked as `what-if` would."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailloss.analysis.compare.change import Change
from tailloss.analysis.edits.selection import chosen_rows
from tailloss.analysis.edits.trades import after_trades
from tailloss.analysis.measure import MEASURES, measure
from tailloss.analysis.result import SCHEMA_VERSION, Estimate, Risk
from tailloss.analysis.review.breakdown import breakdown
from tailloss.analysis.review.limits import LimitUse, limit_name, limit_use
from tailloss.arrays import Floats
from tailloss.config.loading import load_config
from tailloss.config.schema import RiskLimit
from tailloss.config.stress import Where
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.notes import Note, about, by_weight, notes_to_json
from tailloss.core.portfolio import Portfolio, mean_by_obligor, restated
from tailloss.core.positions import LINE, PERPETUAL, numbers_in, sum_by_obligor
from tailloss.errors import InputError
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.inputs.holdings.trades import read_trades
from tailloss.valuation.curves import currencies_of

_CHECKS = 4
_DUST = 1e-12  # of the exposure
_WIDE_GAP = 0.02
_SHORTS_STAY = Note(
    "shorts_not_traded", "Short bonds stay as they are", "Try closing them with what-if."
)
_WORST_PD = Note(
    "no_bound_with_worst_pd",
    "Issuers take the PD of their worst bond, so selling all of that bond may do with less",
    "For a bound, let each bond keep its own PD (--pd-rule own).",
)
_MIXED_ISSUERS = Note(
    "bound_with_mixed_issuers",
    "The bound is approximate, since a sale changes the mean PD, correlation or random LGD of "
    "issuers whose bonds differ in them",
    "The check of the limits is not affected.",
)


@dataclass(frozen=True, eq=False)
class Sale:
    """The `trades`, with the risk and the use of each limit before and after them.

    `lower_bound` is the least that any sale can be, in money, or None if that is not known.
    """

    trades: pd.DataFrame
    lower_bound: float | None
    before: Risk
    after: Risk
    uses_before: list[LimitUse]
    uses_after: list[LimitUse]
    own_notes: list[Note]

    @property
    def sold(self) -> float:
        """The size of the sale, in money."""
        return float(self.trades["ead"].abs().sum())

    @property
    def change(self) -> Change:
        """The figures after less those before, whose draws are independent."""

        def amount(risk: Risk, name: str) -> Estimate:
            total = risk.book.total_ead
            error = 0.0 if self.trades.empty else getattr(risk, f"{name}_std_error", 0.0)
            return Estimate(total * getattr(risk, name), total * error)

        moves = {name: amount(self.after, name) - amount(self.before, name) for name in MEASURES}
        return Change(self.before, self.after, moves)

    @property
    def notes(self) -> list[Note]:
        """Those of the book before, of the search, and any cautions on the figures after."""
        return by_weight([*self.before.notes, *self.own_notes, *self.after.loss.cautions])

    def limits(self) -> pd.DataFrame:
        """A row for each limit, with the share of its largest group before and after."""
        return pd.DataFrame(
            {
                "limit": limit_name(before.limit),
                "max": before.limit.max,
                "before": float(before.shares[0]),
                "after": float(after.shares[0]),
                "breaches_before": before.breaches,
            }
            for before, after in zip(self.uses_before, self.uses_after, strict=True)
        )

    def to_file(self) -> pd.DataFrame:
        """Return the trades. Where the bonds have several currencies, the amounts name theirs."""
        book = self.before.book
        currency = book.facts.currency
        if currency and (currencies_of(book.positions, currency) != currency).any():
            return self.trades.rename(columns={"ead": f"ead ({currency})"})
        return self.trades

    def to_json(self) -> dict[str, Any]:
        """Return what `tailloss rebalance --json` prints."""
        trades = self.trades.astype(object)
        return {
            "schema_version": SCHEMA_VERSION,
            "sold": self.sold,
            "sold_lower_bound": self.lower_bound,
            "before": self.before.to_json(),
            "after": self.after.to_json(),
            "limits": self.limits().to_dict("records"),
            "trades": trades.where(trades.notna(), None).to_dict("records"),
            "notes": notes_to_json(self.notes),
        }


def smallest_sale(
    book: Portfolio,
    limits: Sequence[RiskLimit],
    keep: Where | None,
    model: Model,
    computation: Computation,
) -> Sale:
    """Sell as little as meets the limits, and no row that any value of `keep` picks."""
    if not limits:
        raise InputError("There are no limits to meet. Set risk_limits (--config-file F).")
    (before,) = measure([book], model, computation)
    split = breakdown(before)
    uses = [limit_use(limit, split) for limit in limits]
    positions = book.positions
    amounts = numbers_in(positions, "ead")
    stays = amounts <= 0
    for column, values in (keep or {}).items():
        stays |= chosen_rows(split.book, {column: values})
    notes = [
        Note("idle_limit", f"No row fits the limit {limit_name(use.limit)}", "Check it.", 0.0)
        for use in uses
        if not use.picks_rows
    ]
    if not any(use.breaches for use in uses):
        return Sale(_as_trades(book, 0 * amounts), 0.0, before, before, uses, uses, notes)

    from tailloss.analysis.rebalance.search import Search  # SciPy's optimiser is slow to import

    in_search = replace(computation, method="simulation") if before.scenarios else computation
    in_mixed_issuers = _in_mixed_issuers(book)
    has_mixed_issuers = bool(in_mixed_issuers.any())
    search = Search(
        split.book,
        limits,
        amounts * stays,
        lambda held: measure([_holding(book, held, has_mixed_issuers)], model, in_search)[0],
    )
    has_es_limit = any(limit.measure == "es" for limit in limits)
    mixed = in_mixed_issuers & has_es_limit
    # Selling all of an issuer's worst bond then lowers the PD of its others at a stroke.
    jumps = book.facts.pd_rule == "max" and mixed.any()
    room = 0.0
    for check in range(1, _CHECKS + 1):
        found = search.run(before, room)
        if found.held is None:
            blocking = [limits[place] for place in found.obstacles]
            raise _unmet(
                blocking, is_proven=found.bound is not None and not jumps, keeps=bool(keep)
            )
        trades = _as_trades(book, amounts - found.held)
        read, _ = read_trades([trades], book, load_config(book.facts.settings))
        # The search may have fitted the luck of its own draws.
        afresh = replace(computation, seed=computation.seed + check)
        (after,) = measure([after_trades(book, read)], model, afresh)
        split_after = breakdown(after)
        uses_after = [limit_use(limit, split_after) for limit in limits]
        if not (breached := [use for use in uses_after if use.breaches]):
            break
        room = 2 * room + 2 * max(use.uses[0] - 1 for use in breached)
    else:
        raise _unmet([use.limit for use in breached], is_proven=False, keeps=bool(keep))

    sold = -float(trades["ead"].sum())
    bound = None if found.bound is None or jumps else min(found.bound, sold)
    notes += about(positions, amounts < 0, _SHORTS_STAY)
    if found.bound is not None:
        notes += about(positions, mixed, _WORST_PD if jumps else _MIXED_ISSUERS)
    if bound and sold > (1 + _WIDE_GAP) * bound:
        text = f"The sale is {sold / bound - 1:.1%} above its bound, so a smaller one may do"
        remedy = "More scenarios need less room for sampling error (--scenarios)."
        notes.append(Note("far_from_bound", text, remedy if after.scenarios else "", 0.0))
    return Sale(trades, bound, before, after, uses, uses_after, notes)


def _holding(book: Portfolio, amounts: Floats, has_mixed_issuers: bool) -> Portfolio:
    """Return the book with other amounts. Without mixed issuers that needs no `rebuilt`."""
    positions = book.positions.assign(ead=amounts)
    if has_mixed_issuers:
        return rebuilt(book, positions)
    held = restated(book, positions, ead=sum_by_obligor(positions, amounts.clip(0), len(book)))
    return restated(held, positions, lgd=mean_by_obligor(held, numbers_in(positions, "lgd")))


def _in_mixed_issuers(book: Portfolio) -> np.ndarray:
    """Mark the bonds of issuers whose own law depends on how much of each bond is held."""
    positions = book.positions
    columns = ["pd", "own_pd", "rho", "lgd_sd", *([] if book.lgd_sd is None else ["lgd"])]
    values = positions.filter(columns).fillna(-1).to_numpy(float)
    _, first, owner = np.unique(positions["obligor"], return_index=True, return_inverse=True)
    return np.bincount(owner, (values != values[first][owner]).any(axis=1))[owner] > 0


def _as_trades(book: Portfolio, sold: Floats) -> pd.DataFrame:
    """List the sales, the largest first, with all that tells a bond from its issuer's others."""
    positions = book.positions
    amounts = numbers_in(positions, "ead")
    trades = positions.filter(["issuer", "isin", "cusip", "lei"]).astype("str")
    dust = _DUST * book.total_ead
    sold = np.select(
        [amounts - sold < dust, abs(sold - sold.round()) < dust], [amounts, sold.round()], sold
    )
    trades["ead"] = -sold
    if "maturity" in positions or "maturity_date" in positions:
        years = pd.Series(numbers_in(positions, "maturity")).where(lambda term: term < PERPETUAL)
        trades["maturity"] = years
        if "maturity_date" in positions:
            trades["maturity"] = positions["maturity_date"].dt.strftime("%Y-%m-%d")
    if "coupon" in positions:
        trades["coupon (%)"] = (100 * positions["coupon"]).round(10)
    trades[LINE] = np.arange(1, len(trades) + 1)
    trades = trades[sold > dust].sort_values("ead", kind="stable")
    return trades.reset_index(drop=True)


def _unmet(limits: Sequence[RiskLimit], is_proven: bool, keeps: bool) -> InputError:
    names = "; ".join(f"{limit_name(limit)}, at most {100 * limit.max:g}%" for limit in limits)
    return InputError(
        f"No sale {'can meet' if is_proven else 'was found that meets'} "
        f"{'these limits together' if len(limits) > 1 else 'this limit'}: {names}. Limits are "
        f"shares of what is still held. Raise a limit{', keep less (--keep)' if keeps else ''}, "
        "or try purchases with what-if."
    )
