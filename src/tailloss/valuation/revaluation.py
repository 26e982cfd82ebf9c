"""What each position loses in each state at the horizon (CreditMetrics, 1997).

The states are default, and then the ratings from the worst to the best.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.migration import Migration
from tailloss.valuation.bonds import Bonds
from tailloss.valuation.curves import discount_factors, flows_after, flows_before

_REVERSION_YEARS = 2  # spreads revert, so their variance grows no further
_FACTOR_RANGE = 6.0  # the spread factor is beyond it once in a billion years
_BYTES_AT_ONCE = 400_000  # few enough to stay in the processor's cache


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
        States by kinds by nodes. It is most of the memory and the work, so it is in single
        precision, which is still finer than the interpolation between nodes.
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
    first, kind = distinct_rows(bonds.maturity, bonds.coupon, bonds.spread_ratio)
    values = _later_flows(bonds, first, horizon, np.ones(1))[:, :, 0]

    face = bonds.face / total
    to_come = flows_after(bonds.maturity, horizon)
    migrates = (to_come > 0) & ~bonds.safe_government
    unchanged = values[len(values) - 1 - rating, kind]
    paid = bonds.coupon * (flows_after(bonds.maturity, 0) - to_come)
    paid_before_default = bonds.coupon * flows_before(bonds.maturity, horizon - 1)
    claim = np.where(np.isnan(bonds.claim), unchanged, bonds.claim)
    in_default = (unchanged + paid - paid_before_default - (1 - lgd) * claim) * face

    face_at_risk = np.where(migrates, face, 0.0)
    loss = np.vstack([in_default, (unchanged - values[1:, kind]) * face_at_risk])
    spread = None
    if migration.spread_volatility > 0:
        nodes, multipliers = _spread_nodes(migration, horizon)
        per_face = _later_flows(bonds, first, horizon, multipliers.astype(np.float32))
        np.subtract(values[:, :, None].astype(np.float32), per_face, out=per_face)
        spread = SpreadLosses(nodes, kind, face_at_risk, per_face)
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
    # Cubics through nodes this close miss a bond's value by about 1e-5 of its face.
    spacing = min(0.5, 0.25 / volatility)
    nodes = np.linspace(-_FACTOR_RANGE, _FACTOR_RANGE, 2 * math.ceil(_FACTOR_RANGE / spacing) + 1)
    return nodes, np.exp(volatility * nodes - volatility**2 / 2)


def _later_flows(
    bonds: Bonds, chosen: Integers, horizon: float, multipliers: NDArray[Any]
) -> NDArray[Any]:
    """Value on face what the `chosen` bonds still owe at the horizon, by state and multiplier.

    The values have the precision of the `multipliers`, and are 0 in default.
    """
    ratings = len(bonds.curves.spreads)
    values = np.zeros((1 + ratings, len(chosen), len(multipliers)), multipliers.dtype)
    at_once = max(1, _BYTES_AT_ONCE // (ratings * multipliers.nbytes))
    for start in range(0, len(chosen), at_once):
        some = chosen[start : start + at_once]
        scale = bonds.spread_ratio[some, None].astype(multipliers.dtype) * multipliers
        annuity, principal = discount_factors(bonds.maturity[some] - horizon, bonds.curves, scale)
        annuity *= bonds.coupon[some, None].astype(multipliers.dtype)
        values[1:, start : start + at_once] = (annuity + principal)[::-1]
    return values
