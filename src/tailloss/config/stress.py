"""A stress: a move of ratings, spreads or rates, or a past period come again."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from tailloss.config.base import Section, Texts, reason_of
from tailloss.errors import InputError

Where = Mapping[str, Sequence[str]]  # by column: the values, any of which a row may have
BasisPoints = Annotated[float, Field(ge=-10_000, le=10_000)]

_MONTH = r"\s*(\d{4}-(?:0[1-9]|1[0-2]))\s*"


def _period(text: str) -> str:
    months = re.fullmatch(f"{_MONTH}:{_MONTH}", text)
    if not (months and months[1] < months[2]):
        raise ValueError("must be two months, the earlier first, such as 2020-01:2020-03")
    return f"{months[1]}:{months[2]}"


class Stress(Section):
    """The keys that `tailloss what-if` and a case of the config share."""

    where: dict[str, Texts] | None = None
    notches: Annotated[int, Field(ge=-20, le=20)] | None = None
    spread_bp: BasisPoints | None = None
    rate_bp: BasisPoints | None = None
    replay: Annotated[str, AfterValidator(_period)] | None = None
    year: int | None = None

    @property
    def changes_rows(self) -> bool:
        """Whether it moves ratings, spreads or rates at once."""
        return self.notches is not None or self.moves_market

    @property
    def moves_market(self) -> bool:
        """Whether it moves spreads or rates at once, which only a bond with a term can feel."""
        return (self.spread_bp, self.rate_bp, self.replay) != (None, None, None)

    @property
    def period(self) -> tuple[str, str] | None:
        """The months at whose ends its replay or its year starts and ends."""
        if self.replay is not None:
            first, last = self.replay.split(":")
            return first, last
        return None if self.year is None else months_of(self.year)

    @model_validator(mode="after")
    def _chosen_rows_are_changed(self) -> Self:
        if self.where and not self.changes_rows:
            raise ValueError(
                "where only picks rows: add notches or spread_bp (--notches, --spread-bp), or "
                "rate_bp or replay"
            )
        if self.replay is not None and self.year is not None:
            raise ValueError("replay and year are each a past period: give one of them")
        return self


def months_of(year: int) -> tuple[str, str]:
    """Return the months at whose ends a year starts and ends."""
    return f"{year - 1}-12", f"{year}-12"


def checked_stress(**keys: Any) -> Stress:
    """Make a stress from flags or arguments, or refuse them."""
    try:
        return Stress(**keys)
    except ValidationError as error:
        fault = error.errors()[0]
        name = f"{fault['loc'][0]}: " if fault["loc"] else ""
        raise InputError(f"{name}{reason_of(fault)}.") from None


def describe_stress(stress: Stress) -> str:
    """Put a stress in words, such as "sector Energy: down 2 notches"."""
    moves = []
    if stress.notches is not None:
        steps = f"{abs(stress.notches)} {'notch' if abs(stress.notches) == 1 else 'notches'}"
        moves.append(f"{'up' if stress.notches < 0 else 'down'} {steps}")
    if stress.spread_bp is not None:
        moves.append(f"spreads {stress.spread_bp:+g} bp")
    if stress.rate_bp is not None:
        moves.append(f"rates {stress.rate_bp:+g} bp")
    if stress.replay is not None:
        moves.append(f"the market's move from {stress.replay.replace(':', ' to ')}")
    parts = [f"{describe_where(stress.where)}: {', '.join(moves)}"] if moves else []
    if stress.year is not None:
        parts.append(f"in a year like {stress.year}")
    return ", ".join(parts)


def describe_where(where: Where | None) -> str:
    """Put a choice of rows in words."""
    parts = [f"{name} {' or '.join(values)}" for name, values in (where or {}).items()]
    return " and ".join(parts) or "all bonds"


class NamedStress(Stress):
    """A row of the report's stresses. Without a label it is described by its keys."""

    label: str | None = None
