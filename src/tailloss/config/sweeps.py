"""A sweep: one case at every combination of some values of its keys."""

import difflib
import math
from collections.abc import Mapping
from functools import cached_property
from itertools import product
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from tailloss.config.base import Section, reason_of
from tailloss.config.cases import Case, flattened

MOST_POINTS = 1000


class Sweep(Section):
    """`vary` has a list of values for each key. One within a key is written as `state_lgd.cap`.

    A parameter of a custom model needs no more than its name.
    """

    case: dict[str, Any] = Field(default_factory=dict)
    vary: Annotated[dict[str, Any], Field(min_length=1)]
    label: str | None = None

    @cached_property
    def paths(self) -> dict[str, tuple[str, ...]]:
        """For each key that varies, as its column is named: where it stands in a case."""
        return {name: self._path(name) for name in self._values}

    @cached_property
    def points(self) -> list[Case]:
        """The cases. The last key varies fastest."""
        cases = []
        for values in product(*self._values.values()):
            settings = self.case
            for path, value in zip(self.paths.values(), values, strict=True):
                settings = _with(settings, path, value)
            try:
                cases.append(Case(**settings))
            except ValidationError as error:
                point = ", ".join(f"{k} = {v}" for k, v in zip(self.paths, values, strict=True))
                raise ValueError(_explained(error, point)) from None
        return cases

    @cached_property
    def _values(self) -> dict[str, list[Any]]:
        values = flattened(self.vary)
        if unlisted := [name for name, given in values.items() if not isinstance(given, list)]:
            raise ValueError(f"vary.{unlisted[0]} must be a list of values, such as [3, 5]")
        count = math.prod(map(len, values.values()))
        if not 0 < count <= MOST_POINTS:
            raise ValueError(f"it has {count:,} points, and a sweep may have 1 to {MOST_POINTS:,}")
        return values

    def _path(self, name: str) -> tuple[str, ...]:
        path = tuple(name.split(".", 1))
        is_custom = "custom" in self.case or "custom" in self.vary
        given = self.case.get("parameters")
        is_parameter = path[0] not in Case.model_fields or (
            isinstance(given, dict) and name in given
        )
        return ("parameters", name) if is_custom and is_parameter else path

    @model_validator(mode="after")
    def _points_are_cases(self) -> Self:
        _ = self.points
        return self


def _with(settings: Mapping[str, Any], path: tuple[str, ...], value: Any) -> dict[str, Any]:
    key, *inner = path
    if inner:
        held = settings.get(key)
        value = {**(held if isinstance(held, Mapping) else {}), inner[0]: value}
    return {**settings, key: value}


def _explained(error: ValidationError, point: str) -> str:
    fault = error.errors()[0]
    key = ".".join(
        map(str, fault["loc"][:2] if fault["type"] == "extra_forbidden" else fault["loc"][:1])
    )
    if fault["type"] == "extra_forbidden":
        close = difflib.get_close_matches(key, list(Case.model_fields), n=1)
        return f"{key} is no key of a case" + (f". Did you mean {close[0]}" if close else "")
    return f"at {point}: {key + ': ' if key else ''}{reason_of(fault)}"
