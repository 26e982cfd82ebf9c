"""A stress: some rows of a book downgraded or at wider spreads, or a past year come again."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from tailloss.config.base import Section, Texts
from tailloss.errors import InputError

Where = Mapping[str, Sequence[str]]  # by column: the values, any of which a row may have


class Stress(Section):
    """The keys that `tailloss what-if` and a case of the config share."""

    where: dict[str, Texts] | None = None
    notches: Annotated[int, Field(ge=-20, le=20)] | None = None
    spread_bp: Annotated[float, Field(ge=-10_000, le=10_000)] | None = None
    year: int | None = None

    @property
    def changes_rows(self) -> bool:
        """Whether it moves ratings or spreads."""
        return self.notches is not None or self.spread_bp is not None

    @model_validator(mode="after")
    def _chosen_rows_are_changed(self) -> Self:
        if self.where and not self.changes_rows:
            raise ValueError(
                "where only picks rows: add notches or spread_bp (--notches, --spread-bp)"
            )
        return self


def checked_stress(**keys: Any) -> Stress:
    """Make a stress from flags or arguments, or refuse them."""
    try:
        return Stress(**keys)
    except ValidationError as error:
        fault = error.errors()[0]
        name = f"{fault['loc'][0]}: " if fault["loc"] else ""
        raise InputError(f"{name}{fault['msg'].removeprefix('Value error, ')}.") from None


def describe_stress(stress: Stress) -> str:
    """Put a stress in words, such as "sector Energy: down 2 notches"."""
    moves = []
    if stress.notches is not None:
        steps = f"{abs(stress.notches)} {'notch' if abs(stress.notches) == 1 else 'notches'}"
        moves.append(f"{'up' if stress.notches < 0 else 'down'} {steps}")
    if stress.spread_bp is not None:
        moves.append(f"spreads {stress.spread_bp:+g} bp")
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
