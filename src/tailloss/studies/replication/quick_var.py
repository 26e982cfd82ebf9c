"""The VaR of many portfolios and models, each at little cost."""

from tailloss.analysis.drivers import best_loss
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.studies.kerkkonen2026.results import Estimate

SCENARIOS = 65_536  # importance-sampled, where no exact value is to be had


def quick_var(book: Portfolio, model: Model, alpha: float, seed: int) -> Estimate:
    """Return the exact VaR where there is one, and else that of a small simulation."""
    method, loss = best_loss(book, model, alpha, scenarios=SCENARIOS, seed=seed, threads=1)
    error = None if method == "exact" else loss.value_at_risk_error(alpha)
    return Estimate(loss.value_at_risk(alpha), error)
