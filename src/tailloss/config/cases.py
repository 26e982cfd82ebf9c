"""A case: one row of a table, as a change to the portfolio and a model."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tailloss.config.base import Count, Fraction, Section

Scale = Annotated[float, Field(ge=0)]


class StateLgd(Section):
    global_sensitivity: Scale
    sector_sensitivity: Scale | None = None
    cap: Annotated[float, Field(gt=0, le=1)] | None = None


class AsrfCase(Section):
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

    @property
    def needs_prices(self) -> bool:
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
        return self


class Cases(Section):
    sensitivity: dict[str, AsrfCase]
    concentration: dict[str, FiniteCase]
    dependence: dict[str, Case]
    robustness: dict[str, AsrfCase]
