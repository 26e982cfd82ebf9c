"""Settings of the report on a user's book."""

from typing import Annotated, Literal

from pydantic import Field

from tailloss.config.base import Section, Texts
from tailloss.config.stress import Stress


class RiskLimit(Section):
    """The most that a measure may be, as a share of EAD.

    It holds for each value of the column `by`, or without one for the whole book. `where` narrows
    it to some rows.
    """

    measure: Literal["var", "es", "exposure"]
    max: Annotated[float, Field(gt=0, le=1)]
    by: str | None = None
    where: dict[str, Texts] | None = None
    label: str | None = None


class NamedStress(Stress):
    """A row of the report's stresses. Without a label it is described by its keys."""

    label: str | None = None


class Book(Section):
    """What the report is called, and what it shows."""

    name: str | None = None
    levels: tuple[Annotated[float, Field(ge=0.5, lt=1)], ...] = ()
    drivers: Texts = ()
    stresses: dict[str, NamedStress] = Field(default_factory=dict)
