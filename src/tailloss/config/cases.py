"""A case: one row of a table, as a change to the portfolio and a model."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tailloss.config.base import BaseRate, Count, Fraction, Section
from tailloss.config.stress import Stress
from tailloss.scripts import script_and_name

Scale = Annotated[float, Field(ge=0)]

_REPLACED_BY_CUSTOM = ("global_share", "sector_correlation", "nu", "state_lgd", "lgd_sd", "year")


def _function(reference: str) -> str:
    script, name = script_and_name(reference)
    if not (script.endswith(".py") and name.isidentifier()):
        raise ValueError("must be a script and its function, such as scripts/clayton.py:clayton")
    return reference


def with_numbers(value: Any) -> Any:
    """Read numbers in settings of any type, which a config file leaves as text."""
    if isinstance(value, dict):
        return {key: with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_numbers(item) for item in value]
    for kind in (int, float) if isinstance(value, str) and "_" not in value else ():
        with suppress(ValueError):
            return kind(value) if value[-1].isdigit() or value[-1] == "." else value
    return value


class StateLgd(Section):
    """The arguments of `StateLGD`."""

    global_sensitivity: Scale
    sector_sensitivity: Scale | None = None
    cap: Annotated[float, Field(gt=0, le=1)] | None = None


class AsrfCase(Stress):
    """What the ASRF formula can answer: another portfolio, or another correlation."""

    label: str | None = None
    group: str | None = None
    pd_rule: Literal["max", "mean"] | None = None
    top: Count | None = None
    ead_share: Annotated[float, Field(gt=0, le=1)] | None = None
    weights: Literal["equal"] | None = None
    pd_scale: Scale | dict[str, Scale] | None = None
    lgd: Fraction | None = None
    lgd_scale: Scale | None = None
    rho: Annotated[float, Field(ge=0, lt=1)] | Literal["basel"] | None = None


class FiniteCase(AsrfCase):
    """A finite portfolio under one Gaussian factor."""

    lgd_sd: Annotated[float, Field(ge=0, lt=0.5)] | None = None


class Case(FiniteCase):
    """Any portfolio under any model."""

    global_share: Fraction | Literal["pc1"] | None = None
    sector_correlation: Literal["file", "prices", "eigenvectors", "loadings"] | None = None
    pca_factors: Count | None = None
    nu: Annotated[float, Field(ge=1)] | None = None
    state_lgd: StateLgd | None = None
    pd_rule: Literal["max", "mean", "own"] | None = None  # type: ignore[assignment]
    shorts: Literal["net", "exclude"] | None = None
    loss: Literal["default", "migration", "market"] | None = None
    horizon: Annotated[float, Field(ge=0.075, le=10)] | None = None
    run_off: bool | None = None
    transitions: str | None = None
    spreads: str | None = None
    base_rate: BaseRate | None = None
    custom: Annotated[str, AfterValidator(_function)] | None = None
    parameters: Annotated[dict[str, Any], AfterValidator(with_numbers)] | None = None

    @property
    def migrates(self) -> bool:
        """Whether it needs a transition matrix and curves."""
        return self.loss in ("migration", "market")

    @property
    def own_files(self) -> dict[str, str]:
        """The files that it names, by kind: its script, and tables in place of `inputs`."""
        script = self.custom and script_and_name(self.custom)[0]
        files = {"transitions": self.transitions, "spreads": self.spreads, "custom": script}
        return {kind: name for kind, name in files.items() if name is not None}

    @property
    def needs_prices(self) -> bool:
        """Whether its sector factors come from the prices."""
        return self.global_share == "pc1" or self.sector_correlation not in (None, "file")

    @model_validator(mode="after")
    def _features_go_together(self) -> Self:
        if self.global_share is not None and self.sector_correlation is not None:
            raise ValueError("global_share and sector_correlation exclude each other")
        if self.state_lgd is not None and self.global_share is None:
            raise ValueError("state_lgd needs global_share")
        truncated = self.sector_correlation in ("eigenvectors", "loadings")
        if truncated != (self.pca_factors is not None):
            raise ValueError("pca_factors goes with sector_correlation: eigenvectors or loadings")
        if not self.migrates and (self.spreads is not None or self.base_rate is not None):
            raise ValueError("spreads and base_rate go with loss: migration or market")
        if self.custom is None and self.parameters:
            raise ValueError("parameters go with custom")
        given = [key for key in _REPLACED_BY_CUSTOM if getattr(self, key) is not None]
        if self.custom is not None and (given or self.migrates):
            raise ValueError(f"custom is the whole model, so it excludes {[*given, 'loss'][0]}")
        return self


def flattened(settings: Mapping[str, Any]) -> dict[str, Any]:
    """`{state_lgd: {cap: x}}` is `{state_lgd.cap: x}`. A custom parameter goes by its own name."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if not isinstance(value, Mapping):
            flat[key] = value
            continue
        for inner, item in value.items():
            is_plain = key == "parameters" and inner not in Case.model_fields
            flat[inner if is_plain else f"{key}.{inner}"] = item
    return flat


class Cases(Section):
    """The cases of each table, by name."""

    sensitivity: dict[str, AsrfCase] = Field(default_factory=dict)
    concentration: dict[str, FiniteCase] = Field(default_factory=dict)
    dependence: dict[str, Case] = Field(default_factory=dict)
    robustness: dict[str, AsrfCase] = Field(default_factory=dict)
