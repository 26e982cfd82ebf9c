"""The one function that measures. Commands, library calls, cases and reports all come here."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from tailloss import progress
from tailloss.analysis.compare.alignment import identities
from tailloss.analysis.fallback import ExactOrSimulated
from tailloss.analysis.possible import refuse_impossible
from tailloss.analysis.result import Estimate, Risk
from tailloss.core.computation import DEFAULT_SCENARIOS, DEFAULT_VARIANCE, Computation
from tailloss.core.loss import Loss
from tailloss.core.model import Model, has_sampled_mean
from tailloss.core.portfolio import Portfolio
from tailloss.engines.asrf import AsrfLoss
from tailloss.engines.exact.engine import ExactLoss
from tailloss.engines.support import require_support
from tailloss.errors import Unsupported
from tailloss.valuation.ladders import needs_ladders

Measure = Literal["el", "var", "es"]
MEASURES: tuple[Measure, ...] = ("el", "var", "es")
MEASURE_NAMES = {"exposure": "Exposure", "el": "EL", "var": "VaR", "es": "ES"}


@progress.working("Measuring the risk")
def measure(books: Sequence[Portfolio], model: Model, computation: Computation) -> list[Risk]:
    """Measure each book by one engine. If that simulates, obligors of one name share their draws.

    The method "auto" is exact if that gives every book's VaR and ES soon, and else a simulation.
    """

    def by(method: str) -> list[Risk]:
        losses = zip(books, _losses(method, books, model, computation), strict=True)
        return [risk_of(book, model, loss, computation, method) for book, loss in losses]

    if computation.method != "auto":
        return by(computation.method)
    try:
        return by("exact")
    except Unsupported:
        return by("simulation")


def risk_of(
    book: Portfolio, model: Model, loss: Loss, computation: Computation, method: str
) -> Risk:
    """Read the figures off a loss distribution that `method` has computed."""
    alpha = computation.alpha
    el = loss.expected_loss()
    if method == "simulation" and not (has_sampled_mean(model) or needs_ladders(book, model)):
        el = float((book.weight * book.lgd * book.pd).sum())  # in place of the scenarios' mean
    may_simulate = method == "exact" and computation.method == "auto"
    risk = Risk(
        el=el,
        var=loss.value_at_risk(alpha),
        es=loss.expected_shortfall(alpha),
        var_std_error=loss.value_at_risk_error(alpha),
        es_std_error=loss.expected_shortfall_error(alpha),
        loss=ExactOrSimulated(loss, book, model, computation) if may_simulate else loss,
        book=book,
        model=model,
        computation=computation,
        method=method,
    )
    refuse_impossible(risk)
    return risk


def value_at_risk(book: Portfolio, model: Model, computation: Computation) -> Estimate:
    """Measure one book, and keep its VaR alone."""
    (risk,) = measure([book], model, computation)
    return Estimate(risk.var, risk.var_std_error if risk.scenarios else None)


def combined(risks: Sequence[Risk], name: Measure, coefficients: ArrayLike) -> Estimate:
    """Add up a measure of books that were measured together, each times its coefficient."""
    # A dot product may fuse its steps, and equal terms would then not cancel exactly.
    value = math.fsum(np.multiply(coefficients, [getattr(risk, name) for risk in risks]))
    first = risks[0]
    if first.method != "simulation" or (name == "el" and not has_sampled_mean(first.model)):
        return Estimate(value)
    from tailloss.engines.simulation.result import SimulatedLoss
    from tailloss.engines.simulation.shared_draws import SharedLosses

    shared = SharedLosses(tuple(cast(SimulatedLoss, risk.loss) for risk in risks))
    if name == "el":
        return Estimate(value, shared.el_error(coefficients))
    error = shared.var_error if name == "var" else shared.es_error
    return Estimate(value, error(coefficients, first.alpha))


def _losses(
    method: str, books: Sequence[Portfolio], model: Model, computation: Computation
) -> Sequence[Loss]:
    """The last two engines are slow to import, and most questions need neither."""
    if method == "asrf":
        return [AsrfLoss(book, model) for book in books]
    if method == "exact":
        # A short simulation is no rival: it is quick only by being rough.
        is_auto = computation.method == "auto"
        rival = max(computation.scenarios, DEFAULT_SCENARIOS) if is_auto else math.inf
        return [ExactLoss(book, model, rival_scenarios=rival) for book in books]
    if method == "creditriskplus":
        from tailloss.engines.credit_risk_plus.engine import credit_risk_plus

        for book in books:
            require_support("credit_risk_plus", book, model)
        variance = DEFAULT_VARIANCE if computation.variance is None else computation.variance
        return [credit_risk_plus(book, variance) for book in books]
    from tailloss.engines.simulation.engine import simulated_loss
    from tailloss.engines.simulation.shared_draws import simulate_on_shared_draws

    if len(books) == 1:
        return [simulated_loss(books[0], model, computation)]
    return simulate_on_shared_draws(books, model, identities(books), **asdict(computation)).losses
