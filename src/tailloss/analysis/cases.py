"""Turn a case of the config into a portfolio and a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tailloss.calibration.pca import Components, by_sector
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.model import Model, StateLGD, sector_factors
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.errors import InputError, first_few
from tailloss.tables.wording import NO_PRICES, NO_SECTORS


@dataclass(frozen=True, eq=False)
class Market:
    """What some cases need beyond the portfolio."""

    components: Components | None = None
    etfs: Mapping[str, str] = field(default_factory=dict)
    matrix: pd.DataFrame | None = None


NO_MARKET = Market()


def set_up(
    case: AsrfCase, issuers: pd.DataFrame, market: Market = NO_MARKET
) -> tuple[Portfolio, Model]:
    """Raise InputError, with a reason fit for a table's row, if the data do not allow the case."""
    book = _portfolio(case, issuers)
    model = _model(case, book, market) if isinstance(case, Case) else Model(rho=case.rho)
    sector_factors(book, model)
    return book, model


def _portfolio(case: AsrfCase, issuers: pd.DataFrame) -> Portfolio:
    issuers = issuers.copy()
    if case.pd_rule == "mean":
        issuers["pd"] = issuers["pd_mean"]
    if case.top or case.ead_share:
        largest = issuers["ead"].sort_values(ascending=False, kind="stable").iloc[: case.top]
        before = (largest.cumsum() - largest) / issuers["ead"].sum()
        issuers = issuers.loc[largest.index[before < (case.ead_share or 2) - 1e-12]].sort_index()
    if case.weights == "equal":
        issuers["ead"] = issuers["ead"].mean()
    if case.pd_scale is not None:
        issuers["pd"] = np.minimum(issuers["pd"] * _pd_scales(case.pd_scale, issuers), 1)
    if case.lgd is not None:
        issuers["lgd"] = case.lgd
    if case.lgd_scale is not None:
        issuers["lgd"] = np.minimum(issuers["lgd"] * case.lgd_scale, 1)
    if (lgd_sd := getattr(case, "lgd_sd", None)) is not None:
        issuers["lgd_sd"] = lgd_sd
    if "lgd_sd" in issuers:  # an LGD of 0 or 1 cannot vary
        issuers["lgd_sd"] = issuers["lgd_sd"].mask(issuers["lgd"].isin([0, 1]), 0.0)
    return from_issuers(issuers)


def _pd_scales(scale: float | dict[str, float], issuers: pd.DataFrame) -> float | pd.Series:
    if not isinstance(scale, dict):
        return scale
    sectors = issuers["sector"].astype("str").str.casefold()
    if unknown := [name for name in scale if not (sectors == name.casefold()).any()]:
        raise InputError(
            f"pd_scale names {first_few(unknown)}, which is no sector of the portfolio"
        )
    return sectors.map({name.casefold(): x for name, x in scale.items()}).astype(float).fillna(1)


def _model(case: Case, book: Portfolio, market: Market) -> Model:
    settings: dict[str, Any] = {"rho": case.rho, "nu": case.nu, "global_share": case.global_share}
    if case.state_lgd:
        settings["state_lgd"] = StateLGD(**case.state_lgd.model_dump(exclude_none=True))
    if book.sector is None and (case.sector_correlation or case.global_share not in (None, 1)):
        raise InputError(NO_SECTORS)
    if case.sector_correlation == "file":
        if market.matrix is None:
            raise InputError("no file is set in inputs.sector_correlation")
        settings["sector_correlation"] = market.matrix
    elif case.needs_prices:
        if (components := market.components) is None:
            raise InputError(NO_PRICES)
        if case.global_share == "pc1":
            settings["global_share"] = min(float(components.shares[0]), 1.0)
        else:
            matrix = components.correlation
            if case.pca_factors:
                matrix = components.truncated(
                    case.pca_factors, case.sector_correlation == "loadings"
                )
            sectors = sorted(set(book.sector if book.sector is not None else ()))
            settings["sector_correlation"] = by_sector(matrix, sectors, market.etfs)
    return Model(**settings)
