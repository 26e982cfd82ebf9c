"""What each position loses in each state at the horizon (CreditMetrics, 1997).

The states are default, and then the ratings from the worst to the best.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Floats, Integers
from tailloss.core.migration import Migration
from tailloss.valuation.assumptions import Flags
from tailloss.valuation.bonds import Bonds
from tailloss.valuation.discounting import discount_factors, flows_after, flows_before

_REVERSION_YEARS = 2  # spreads revert, so their variance grows no further
_FACTOR_RANGE = 6.0  # the spread factor is beyond it once in a billion years
_VALUES_AT_ONCE = 50_000  # few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class SpreadLosses:
    """What the spread factor adds to the loss. Bonds with the same terms are of one kind.

    Attributes
    ----------
    nodes
        Values of the spread factor.
    kind, face
        Of each position. `face` is a fraction of total EAD, and 0 without spread risk.
    per_face
        States by kinds by nodes. It is by far the largest array, hence single precision.
    """

    nodes: Floats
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
    bonds: Bonds, rating: Integers, lgd: Floats, total: float, migration: Migration, horizon: float
) -> Revaluation:
    """Value every bond at the horizon in every rating, and at every node of the spread factor."""
    nodes, multipliers = _spread_nodes(migration, horizon)
    first, kind = distinct_rows(bonds.maturity, bonds.coupon, bonds.spread_ratio)
    values, spread_loss = _later_flows(bonds, first, horizon, multipliers)

    face = bonds.face / total
    to_come = flows_after(bonds.maturity, horizon)
    migrates = (to_come > 0) & ~bonds.safe_government
    unchanged = values[rating, kind]
    paid = bonds.coupon * (flows_after(bonds.maturity, 0) - to_come)
    paid_before_default = bonds.coupon * flows_before(bonds.maturity, horizon - 1)
    claim = np.where(np.isnan(bonds.claim), unchanged, bonds.claim)
    in_default = (unchanged + paid - paid_before_default - (1 - lgd) * claim) * face

    face_at_risk = np.where(migrates, face, 0.0)
    loss = np.vstack([in_default, (unchanged - values[::-1, kind]) * face_at_risk])
    spread = SpreadLosses(nodes, kind, face_at_risk, spread_loss) if len(nodes) else None
    return Revaluation(loss, claim * face, migrates, spread)


def distinct_rows(*columns: NDArray[np.number]) -> tuple[Integers, Integers]:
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


def _spread_nodes(migration: Migration, horizon: float) -> tuple[Floats, Floats]:
    """Return values of the spread factor, and what each multiplies the spreads by."""
    volatility = migration.spread_volatility * math.sqrt(min(horizon, _REVERSION_YEARS))
    if volatility == 0:
        return np.empty(0), np.empty(0)
    # Cubics through nodes this close miss a bond's value by about 1e-5 of its face.
    spacing = min(0.5, 0.25 / volatility)
    nodes = np.linspace(-_FACTOR_RANGE, _FACTOR_RANGE, 2 * math.ceil(_FACTOR_RANGE / spacing) + 1)
    return nodes, np.exp(volatility * nodes - volatility**2 / 2)


def _later_flows(
    bonds: Bonds, chosen: Integers, horizon: float, multipliers: Floats
) -> tuple[Floats, NDArray[np.float32]]:
    """Value what the `chosen` bonds still owe at the horizon, on face.

    Returns the values by rating, best first, and the losses from spreads by state and node.
    """
    ratings = len(bonds.curves.spreads)
    scenarios = np.append(1.0, multipliers)
    values = np.empty((ratings, len(chosen)))
    spread_loss = np.zeros((ratings + 1, len(chosen), len(multipliers)), dtype=np.float32)
    at_once = max(1, _VALUES_AT_ONCE // (ratings * len(scenarios)))
    for start in range(0, len(chosen), at_once):
        span = slice(start, start + at_once)
        some = chosen[span]
        annuity, principal = discount_factors(
            bonds.maturity[some] - horizon, bonds.curves, bonds.spread_ratio[some, None] * scenarios
        )
        value = bonds.coupon[some, None] * annuity + principal
        values[:, span] = value[:, :, 0]
        spread_loss[1:, span] = (value[:, :, :1] - value[:, :, 1:])[::-1]
    return values, spread_loss
