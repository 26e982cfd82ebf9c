"""Turn a case of the config into a portfolio and a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailloss.analysis.market_data import with_loss
from tailloss.arrays import Floats
from tailloss.calibration.pca import Components, by_sector
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.facts import PdRule
from tailloss.core.matrix_pds import PD_SCALE
from tailloss.core.meaning import Meaning
from tailloss.core.migration import Migration
from tailloss.core.model import Model, StateLGD, sector_factors
from tailloss.core.portfolio import Portfolio, from_issuers, has_own_pds, has_shorts, restated, take
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.valuation.ladders import assumptions_of

if TYPE_CHECKING:
    from tailloss.analysis.stress import Background

# Why a case was not computed.
NO_PRICES = "no prices were given (--prices)"
NO_SECTORS = "the portfolio has no sectors"


def _shipped_background() -> "Background":
    from tailloss.analysis.stress import read_background
    from tailloss.config.loading import default_config

    return read_background(default_config())


@dataclass(frozen=True, eq=False)
class CaseInputs:
    """What some cases need beyond the portfolio."""

    components: Components | None = None
    etfs: Mapping[str, str] = field(default_factory=dict)
    matrix: pd.DataFrame | None = None
    mean_pd: Floats | None = None  # of each issuer's rows
    migration: Migration | None = None  # as `read_migration` gives it for the case
    background: Callable[[], "Background"] = _shipped_background  # read only for a stress


NO_INPUTS = CaseInputs()


def set_up(
    case: AsrfCase, book: Portfolio, inputs: CaseInputs = NO_INPUTS
) -> tuple[Portfolio, Model]:
    """Raise InputError, with a reason fit for a table's row, if the data do not allow the case."""
    if case.changes_rows:
        from tailloss.analysis.stressed_cases import with_stressed_rows  # it brings the engines

        if case.notches and case.pd_rule == "mean":
            raise InputError("notches do not go with pd_rule: mean")
        book = with_stressed_rows(case, book, inputs.background(), inputs.migration)
    book = _portfolio(case, book, inputs)
    model = _model(case, book, inputs) if isinstance(case, Case) else Model(rho=case.rho)
    sector_factors(book, model)
    assumptions_of(book, model)  # raises for a missing term or an unknown rating
    if case.year is not None:
        from tailloss.analysis.stressed_cases import in_year

        return in_year(case.year, book, model, inputs.background())
    return book, model


def case_meaning(case: AsrfCase) -> Meaning:
    """Say what the loss of a case is."""
    if not isinstance(case, Case):
        return Meaning()
    return Meaning(case.loss or "default", case.horizon or 1.0, bool(case.run_off))


def _portfolio(case: AsrfCase, book: Portfolio, inputs: CaseInputs) -> Portfolio:
    if case.pd_rule == "mean" and inputs.mean_pd is not None:
        book = _with_mean_pds(book, inputs.mean_pd)
    elif case.pd_rule == "max" and has_own_pds(book):
        book = _under_rule(book, "max")
    elif isinstance(case, Case) and case.pd_rule == "own" and book.facts.pd_rule != "own":
        book = _under_rule(book, "own")
    if isinstance(case, Case) and case.shorts == "exclude" and has_shorts(book):
        positions = book.positions
        book = restated(book, positions.assign(ead=positions["ead"].clip(lower=0)))
    if case.top or case.ead_share:
        largest = np.argsort(-book.ead, kind="stable")[: case.top]
        before = np.cumsum(book.weight[largest]) - book.weight[largest]
        book = take(book, np.sort(largest[before < (case.ead_share or 2) - 1e-12]))
    if case.weights == "equal":
        book = _equal_weights(book)
    if case.pd_scale is not None:
        scales = _pd_scales(case.pd_scale, book)
        positions = book.positions
        positions[PD_SCALE] = scales[positions["obligor"]]
        positions["pd"] = np.minimum(positions["pd"] * positions[PD_SCALE], 1)
        book = restated(book, positions, pd=np.minimum(book.pd * scales, 1))
    return _with_lgd(case, book)


def _with_mean_pds(book: Portfolio, mean_pd: Floats) -> Portfolio:
    positions = book.positions
    pds = mean_pd[positions["obligor"]]
    # A mean of several PDs belongs to no rating, so it is kept as given.
    changed = ~np.isclose(positions["pd"], pds, rtol=1e-12, atol=0)
    if "pd_source" in positions:
        positions["pd_source"] = positions["pd_source"].mask(changed, "given")
    if "rating" in positions:
        positions["rating"] = positions["rating"].mask(changed)
    return restated(book, positions.assign(pd=pds), pd=mean_pd)


def _under_rule(book: Portfolio, rule: PdRule) -> Portfolio:
    facts = replace(book.facts, pd_rule=rule)
    return rebuilt(from_issuers(book.to_frame(), facts=facts), book.positions)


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
    meaning = case_meaning(case)
    model = Model(**settings, horizon=meaning.horizon, run_off=meaning.run_off)
    if not case.reads_market_data:
        return model
    if inputs.migration is None:
        raise InputError("the transition matrix and the spreads were not read")
    return with_loss(model, meaning.loss, inputs.migration)
