"""What a loss counts, and over what time. Every caveat beside a figure is written from this."""

from dataclasses import dataclass
from typing import Literal

from tailloss.core.model import Model

LossKind = Literal["default", "migration", "market"]
LOSS_KINDS: tuple[LossKind, ...] = ("default", "migration", "market")  # each adds to the last
TRADING_DAYS = 252  # in a year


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
        kind = "market" if model.migration.spread_volatility else "migration"
    return Meaning(kind, float(model.horizon), bool(model.run_off))


# What each loss counts, and what it leaves out.
_LOSSES = {
    "default": (", default-only loss on the stated exposure", "spread or downgrade loss"),
    "migration": (
        " loss of value from defaults and changes of rating, with each rating's spreads held fixed",
        "loss from moves in spreads, interest rates or currencies",
    ),
    "market": (
        " loss of value from defaults, changes of rating and moves in spreads",
        "loss from interest rates or currencies",
    ),
}


_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven")


def horizon_name(years: float) -> str:
    """Write a horizon as an adjective, such as "one-year", "six-month" or "2.5-year"."""
    if years >= 1 and years == round(years):
        return f"{_NUMBERS[round(years) - 1]}-year"
    months = round(12 * years)
    if months < 12 and abs(12 * years - months) < 0.045:
        return f"{_NUMBERS[months - 1]}-month"
    if years < 1 / 12:
        return f"{round(TRADING_DAYS * years)}-trading-day"
    return f"{years:g}-year"


def loss_meaning(meaning: Meaning | None = None) -> str:
    """Say what a loss counts and leaves out. By default it is one year's loss from defaults."""
    kind = meaning.loss if meaning else "default"
    horizon = horizon_name(meaning.horizon if meaning else 1)
    counted, left_out = _LOSSES[kind]
    article = "an" if horizon.startswith(("e", "8")) else "a"
    tested = ", and has not been tested against realised losses."
    if kind == "default" and horizon == "one-year":
        tested = ". History is too short to test so rare a loss."
    text = f"{article} {horizon}{counted}. It has no {left_out}{tested}"
    if meaning and meaning.run_off:
        return f"{text} A bond that matures earlier is at risk until then only."
    if meaning and meaning.horizon > 1:
        return f"{text} A bond that matures earlier is rolled over."
    return text
