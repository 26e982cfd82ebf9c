"""Turn a case, from the config or from flags, into a portfolio and a model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tailloss.analysis.edits.edit import Edit, edited
from tailloss.analysis.edits.past_years import in_year
from tailloss.analysis.edits.stress import Edited
from tailloss.analysis.market_data import MarketData
from tailloss.calibration.pca import by_sector
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.matrix_pds import has_pd_from_rating
from tailloss.core.meaning import LossKind, Meaning
from tailloss.core.migration import Migration
from tailloss.core.model import Model, StateLGD, sector_factors
from tailloss.core.notes import Note
from tailloss.core.portfolio import Portfolio, with_notes
from tailloss.errors import InputError
from tailloss.scripts import load_model
from tailloss.valuation.ladders import valuation_notes

# Why a case was not computed.
NO_PRICES = "no prices were given (inputs.prices or --prices)"
NO_SECTORS = "the portfolio has no sectors"

SHIPPED_DATA = MarketData()


def set_up(
    case: AsrfCase, book: Portfolio, market: MarketData = SHIPPED_DATA
) -> tuple[Portfolio, Model]:
    """Raise InputError, with a reason fit for a table's row, if the data do not allow the case."""
    case = Case(**dict(case))
    if book.sector is None and (case.sector_correlation or case.global_share not in (None, 1)):
        raise InputError(NO_SECTORS)
    change = edited(book, Edit(case), market, case.migrates)
    book = with_notes(change.book, _cost_at_once(change, book) if case.moves_market else [])
    model = model_of(case, market, sorted(set(book.sector if book.sector is not None else ())))
    if model.transitions is not None and not has_pd_from_rating(book.positions).any():
        model = replace(model, transitions=None)  # it changes nothing, and some engines refuse it
    if model.transitions is not None or model.migration is not None:
        book = with_notes(book, market.notes)
    sector_factors(book, model)
    valuation_notes(book, model)  # raises for a missing term or an unknown rating
    return (book, model) if case.year is None else in_year(case.year, book, model, market.history)


def _cost_at_once(change: Edited, before: Portfolio) -> list[Note]:
    """Say what a case's move of the market costs, since its row shows only the risk after it."""
    losses = {"spreads and ratings": change.immediate_loss, "interest rates": change.rate_loss}
    costs = [
        f"{loss / before.total_ead:.2%} from {cause}" for cause, loss in losses.items() if loss
    ]
    text = f"The move itself costs {' and '.join(costs) or 'nothing'}, which is in no VaR or ES"
    return [Note("cost_of_move", text, "tailloss what-if gives it in money.")]


def model_of(case: Case, market: MarketData, sectors: Sequence[str] = ()) -> Model:
    """Make the model that a case describes. Factors from prices need the book's `sectors`."""
    settings: dict[str, Any] = {"rho": case.rho, "nu": case.nu, "global_share": case.global_share}
    if case.state_lgd:
        settings["state_lgd"] = StateLGD(**case.state_lgd.model_dump(exclude_none=True))
    if case.sector_correlation == "file":
        if market.sector_correlation is None:
            raise InputError("no file is set in inputs.sector_correlation")
        settings["sector_correlation"] = market.sector_correlation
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
            settings["sector_correlation"] = by_sector(matrix, sectors, market.etfs)
    if case.custom is not None:
        settings["custom"] = load_model(case.custom, case.parameters or {})
    meaning = case_meaning(case)
    model = Model(**settings, horizon=meaning.horizon, run_off=meaning.run_off)
    return with_loss(model, meaning.loss, market.migration)


def case_meaning(case: AsrfCase) -> Meaning:
    """Say what the loss of a case is."""
    if not isinstance(case, Case):
        return Meaning()
    horizon = 1.0 if case.horizon is None else case.horizon
    return Meaning(case.loss or "default", horizon, bool(case.run_off))


def with_loss(model: Model, loss: LossKind, migration: Migration) -> Model:
    """Return `model` with as much of `migration` as this kind of `loss` counts."""
    if loss == "default":
        return replace(model, migration=None, transitions=migration.transitions)
    if loss == "migration":
        migration = replace(migration, spread_volatility=0.0)
    return replace(model, migration=migration, transitions=None)
