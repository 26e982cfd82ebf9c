"""What all sections of the config share."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from tailloss.core.memory import too_many
from tailloss.errors import InputError


class Section(BaseModel):
    """Frozen settings that refuse an unknown key, and a bool in place of a number or text."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _no_stray_bool(cls, value: object, info: ValidationInfo) -> object:
        if _holds_bool(value) and not _may_hold_bool(
            cls.model_fields[str(info.field_name)].annotation
        ):
            raise ValueError(
                "cannot be true or false, which is how YAML reads yes, no, on and off. Give a "
                "value, put text in quotes, or write null"
            )
        return value


def _holds_bool(value: object) -> bool:
    if isinstance(value, Mapping):
        return any(map(_holds_bool, [*value, *value.values()]))
    if isinstance(value, list | tuple):
        return any(map(_holds_bool, value))
    return isinstance(value, bool)


def _may_hold_bool(kind: Any) -> bool:
    """A section within checks its own fields."""
    if isinstance(kind, bool) or kind is Any:
        return True
    if isinstance(kind, type) and issubclass(kind, bool | BaseModel):
        return True
    return any(map(_may_hold_bool, get_args(kind)))


def _whole(value: object) -> object:
    # Pydantic takes no exponent, as in 1e6, in the text of a whole number.
    if isinstance(value, str) and "e" in value.lower()[1:-1]:
        try:
            return float(value)
        except ValueError:
            raise ValueError("must be a whole number") from None
    return value


def _fits_memory(count: int) -> int:
    if fault := too_many(count):
        raise ValueError(fault)
    return count


def _listed(value: object) -> object:
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


Fraction = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=-0.1, le=0.5)]
BaseRate = Rate | dict[Annotated[float, Field(ge=0)], Rate]  # one rate, or rates by years
Limit = Annotated[int, BeforeValidator(_whole), Field(ge=1)]
Count = Annotated[Limit, AfterValidator(_fits_memory)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_listed)]


def whole_number(text: str, flag: str) -> int:
    """Read the count that a flag gives, such as 100000 or 1e5."""
    try:
        return TypeAdapter(Count).validate_python(text)
    except ValidationError as error:
        raise InputError(f"{flag} {text}: {reason_of(error.errors()[0])}.") from None


def reason_of(fault: Mapping[str, Any]) -> str:
    """Return the words of one of pydantic's errors, without what it puts before our own."""
    return fault["msg"].removeprefix("Value error, ")
