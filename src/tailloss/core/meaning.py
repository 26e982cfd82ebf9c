"""What a loss counts, and over what time. Every caveat beside a figure is written from this."""

from dataclasses import dataclass
from typing import Literal

from tailloss.core.model import Model

LossKind = Literal["default", "migration", "market"]
LOSS_KINDS: tuple[LossKind, ...] = ("default", "migration", "market")  # each adds to the last


@dataclass(frozen=True)
class Meaning:
    """What a loss is.

    Attributes
    ----------
    loss
        "default" counts defaults, "migration" changes of rating too, and "market" also spreads.
    horizon
        In years.
    run_off
        Whether a bond that matures before the horizon is at risk until then only.
    """

    loss: LossKind = "default"
    horizon: float = 1.0
    run_off: bool = False


def meaning_of(model: Model) -> Meaning:
    """Say what a loss under `model` is."""
    kind: LossKind = "default"
    if model.migration is not None:
        kind = "market" if model.migration.spread_volatility > 0 else "migration"
    return Meaning(kind, float(model.horizon), bool(model.run_off))
