"""What each position loses in each state at the horizon (CreditMetrics, 1997).

The states are default, and then the ratings from the worst to the best.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import numbers_in
from tailloss.valuation.bonds import Bonds
from tailloss.valuation.pricing import Terms, flows_after, flows_before, in_every_rating, to_worst
from tailloss.valuation.spread_moves import NO_MOVE, SpreadLaw, SpreadMove

_BYTES_AT_ONCE = 400_000  # few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class SpreadLosses:
    """What the spread factor adds to the loss. Bonds with the same terms are of one kind.

    Attributes
    ----------
    kind, face
        Of each position. `face` is a fraction of total EAD, and 0 without spread risk.
    per_face
        States by kinds by nodes. It is most of the memory and the work.
    """

    law: SpreadLaw
    kind: Integers
    face: Floats
    per_face: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Revaluation:
    """Losses as fractions of total EAD.

    Attributes
    ----------
    loss
        States by positions, at today's spreads.
    recoverable
        Of each position: the amount that its LGD is a share of.
    migrates
        Whether a position's loss depends on the rating in which it survives.
    """

    loss: Floats
    recoverable: Floats
    migrates: Flags
    spread: SpreadLosses | None = None


def revalued(
    book: Portfolio,
    bonds: Bonds,
    horizon: float,
    replayed: SpreadMove | None = None,
    law: SpreadLaw | None = None,
) -> Revaluation:
    """Value every bond at the horizon in every rating.

    Spreads are today's, or have made the move that is `replayed`. With a `law`, bonds are valued
    at each of its nodes too.
    """
    terms = bonds.terms
    first, kind = distinct_rows(
        terms.maturity, terms.currency, terms.rating, terms.coupon, terms.call, terms.call_price,
        terms.ratio, terms.offset, bonds.is_priced,
    )  # fmt: skip
    to_come = flows_after(terms.maturity, horizon)
    paid = terms.coupon * (flows_after(terms.maturity, 0) - to_come)
    values = _later_flows(terms[first], horizon, NO_MOVE)[:, :, 0]
    unchanged = values[len(values) - 1 - terms.rating, kind]

    # No state loses more than today's value and the coupons. A priced bond is not taken to rise
    # towards par, and for any other the values have a floor.
    scale = bonds.scale * np.where(bonds.is_priced, np.minimum(bonds.value / unchanged, 1), 1)
    floor = np.where(bonds.is_priced, 0, unchanged - bonds.value - paid)[first, None]
    if replayed is not None:
        values = _later_flows(terms[first], horizon, replayed)[:, :, 0]
    values[1:] = np.maximum(values[1:], floor.T)

    face = bonds.face / book.total_ead
    migrates = (to_come > 0) & ~bonds.safe_government
    face_at_risk = np.where(migrates, face * scale, 0.0)
    in_default, claim = _in_default(book, bonds, scale * unchanged, paid, horizon)
    loss = np.vstack([in_default * face, (unchanged - values[1:, kind]) * face_at_risk])
    spread = None
    if law is not None:
        per_face = _later_flows(terms[first], horizon, law.move)
        np.maximum(per_face[1:], floor.astype(np.float32), out=per_face[1:])
        np.subtract(values[:, :, None].astype(np.float32), per_face, out=per_face)
        spread = SpreadLosses(law, kind, face_at_risk, per_face)
    return Revaluation(loss, claim * face, migrates, spread)


def _in_default(
    book: Portfolio, bonds: Bonds, unchanged: Floats, paid: Floats, horizon: float
) -> tuple[Floats, Floats]:
    """Return the loss on face, which is never a gain, and the claim that its LGD is a share of."""
    positions = book.positions
    lgd = numbers_in(positions, "lgd")
    claim = np.where(np.isnan(bonds.claim), unchanged, bonds.claim)
    paid_before_default = bonds.terms.coupon * flows_before(bonds.terms.maturity, horizon - 1)
    most = bonds.scale * bonds.value + paid
    loss = (unchanged + paid - paid_before_default - (1 - lgd) * claim).clip(0, most)
    # An LGD that varies must keep the loss within the same bounds.
    room = np.divide(most - loss, 1 - lgd, claim.copy(), where=lgd < 1)
    if book.lgd_sd is not None:
        can_fall = (book.lgd_sd[positions["obligor"]] > 0) & (lgd > 0)
        room = np.minimum(room, np.divide(loss, lgd, claim.copy(), where=can_fall))
    return loss, np.minimum(claim, room)


def distinct_rows(*columns: NDArray[Any]) -> tuple[Integers, Integers]:
    """Sort rows by `columns`. Return a place of each distinct row, and which one each row is."""
    order = np.lexsort(columns[::-1])
    is_new = np.zeros(len(order), dtype=bool)
    is_new[0] = True
    for column in columns:
        ranked = column[order]
        is_new[1:] |= ranked[1:] != ranked[:-1]
    which = np.empty(len(order), dtype=np.int64)
    which[order] = np.cumsum(is_new) - 1
    return order[is_new], which


def _later_flows(terms: Terms, horizon: float, move: SpreadMove) -> NDArray[Any]:
    """Value on face what the bonds still owe at the horizon, by state, bond and scenario.

    The values have the precision of the `move`, and are 0 in default.
    """
    ratings, bonds = len(terms.curves.spreads), np.arange(len(terms.rating))
    values = np.zeros((1 + ratings, len(bonds), len(move.size)), move.size.dtype)
    at_once = max(1, _BYTES_AT_ONCE // (ratings * move.size.nbytes))
    for start in range(0, len(bonds), at_once):
        some = slice(start, start + at_once)
        values[1:, some] = to_worst(terms[bonds[some]], horizon, in_every_rating(move))[::-1]
    return values
