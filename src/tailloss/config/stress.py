"""A stress: some rows of a book downgraded or at wider spreads, or a past year come again."""

from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from tailloss.config.base import Section, Texts
from tailloss.errors import InputError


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
