"""What all sections of the config share."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def _whole(value: object) -> object:
    # YAML reads 1e6 as text.
    if isinstance(value, bool):
        raise ValueError("must be a whole number")
    return float(value) if isinstance(value, str) and "e" in value.lower()[1:-1] else value


def _listed(value: object) -> object:
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


Fraction = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(_whole), Field(ge=1)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]
