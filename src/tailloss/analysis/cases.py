"""Turn a case of the config into a portfolio and a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.calibration.pca import Components, by_sector
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.model import Model, StateLGD, sector_factors
from tailloss.core.portfolio import Portfolio, restated, take
from tailloss.errors import InputError, first_few
from tailloss.tables.wording import NO_PRICES, NO_SECTORS


@dataclass(frozen=True, eq=False)
class CaseInputs:
    """What some cases need beyond the portfolio."""

    components: Components | None = None
    etfs: Mapping[str, str] = field(default_factory=dict)
    matrix: pd.DataFrame | None = None
    mean_pd: Floats | None = None  # of each issuer's rows


NO_INPUTS = CaseInputs()


def set_up(
    case: AsrfCase, book: Portfolio, inputs: CaseInputs = NO_INPUTS
) -> tuple[Portfolio, Model]:
    """Raise InputError, with a reason fit for a table's row, if the data do not allow the case."""
    book = _portfolio(case, book, inputs)
    model = _model(case, book, inputs) if isinstance(case, Case) else Model(rho=case.rho)
    sector_factors(book, model)
    return book, model


def _portfolio(case: AsrfCase, book: Portfolio, inputs: CaseInputs) -> Portfolio:
    if case.pd_rule == "mean" and inputs.mean_pd is not None:
        positions = book.positions
        positions["pd"] = inputs.mean_pd[positions["obligor"]]
        book = restated(book, positions, pd=inputs.mean_pd)
    if case.top or case.ead_share:
        largest = np.argsort(-book.ead, kind="stable")[: case.top]
        before = np.cumsum(book.weight[largest]) - book.weight[largest]
        book = take(book, np.sort(largest[before < (case.ead_share or 2) - 1e-12]))
    if case.weights == "equal":
        book = _equal_weights(book)
    if case.pd_scale is not None:
        scales = _pd_scales(case.pd_scale, book)
        positions = book.positions
        positions["pd"] = np.minimum(positions["pd"] * scales[positions["obligor"]], 1)
        book = restated(book, positions, pd=np.minimum(book.pd * scales, 1))
    return _with_lgd(case, book)


def _equal_weights(book: Portfolio) -> Portfolio:
    positions = book.positions
    owner = positions["obligor"].to_numpy()
    even_shares = 1 / np.bincount(owner)[owner]
    shares = np.divide(
        positions["ead"].to_numpy(), book.ead[owner], even_shares, where=book.ead[owner] > 0
    )
    positions["ead"] = shares * book.ead.mean()
    return restated(book, positions, ead=np.full(len(book), book.ead.mean()))


def _with_lgd(case: AsrfCase, book: Portfolio) -> Portfolio:
    case_sd = getattr(case, "lgd_sd", None)
    if case.lgd is None and case.lgd_scale is None and case_sd is None:
        return book
    positions = book.positions
    owner = positions["obligor"].to_numpy()
    lgd = book.lgd
    if case.lgd is not None:
        lgd = np.full(len(book), case.lgd)
        positions["lgd"] = case.lgd
    if case.lgd_scale is not None:
        scaled = np.minimum(lgd * case.lgd_scale, 1)
        # The cap applies to the issuer, so a bond that reaches 100% passes the rest on to others.
        bonds = np.minimum(positions["lgd"].to_numpy() * case.lgd_scale, 1)
        amounts = np.maximum(positions["ead"].to_numpy(), 0)
        room = np.bincount(owner, amounts * (1 - bonds), len(book))
        kept = np.divide((1 - scaled) * book.ead, room, np.ones(len(book)), where=room > 0)
        positions["lgd"] = 1 - (1 - bonds) * np.minimum(kept, 1)[owner]
        lgd = scaled
    lgd_sd = book.lgd_sd if case_sd is None else np.full(len(book), case_sd)
    if lgd_sd is None:
        return restated(book, positions, lgd=lgd)
    cannot_vary = np.isin(lgd, [0, 1])
    return restated(book, positions, lgd=lgd, lgd_sd=np.where(cannot_vary, 0.0, lgd_sd))


def _pd_scales(scale: float | dict[str, float], book: Portfolio) -> Floats:
    if not isinstance(scale, dict):
        return np.full(len(book), scale)
    sectors = book.to_frame()["sector"].str.casefold()
    if unknown := [name for name in scale if not (sectors == name.casefold()).any()]:
        raise InputError(
            f"pd_scale names {first_few(unknown)}, which is no sector of the portfolio"
        )
    by_sector = {name.casefold(): factor for name, factor in scale.items()}
    return sectors.map(by_sector).astype(float).fillna(1).to_numpy()


def _model(case: Case, book: Portfolio, inputs: CaseInputs) -> Model:
    settings: dict[str, Any] = {"rho": case.rho, "nu": case.nu, "global_share": case.global_share}
    if case.state_lgd:
        settings["state_lgd"] = StateLGD(**case.state_lgd.model_dump(exclude_none=True))
    if book.sector is None and (case.sector_correlation or case.global_share not in (None, 1)):
        raise InputError(NO_SECTORS)
    if case.sector_correlation == "file":
        if inputs.matrix is None:
            raise InputError("no file is set in inputs.sector_correlation")
        settings["sector_correlation"] = inputs.matrix
    elif case.needs_prices:
        if (components := inputs.components) is None:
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
            settings["sector_correlation"] = by_sector(matrix, sectors, inputs.etfs)
    return Model(**settings)
