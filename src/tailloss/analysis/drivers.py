"""The best available loss law of a portfolio, and who drives it."""

from typing import TYPE_CHECKING, Any

from tailloss.analysis.fallback import ExactOrSimulated
from tailloss.core.loss import Loss
from tailloss.core.model import Model, check_level
from tailloss.core.portfolio import Portfolio
from tailloss.engines.exact.engine import exact
from tailloss.errors import Unsupported

if TYPE_CHECKING:
    import pandas as pd

_PARTS = ["el", "var", "es", "var_std_error", "es_std_error"]


def best_loss(book: Portfolio, model: Model, alpha: float, **sampling: Any) -> tuple[str, Loss]:
    """Return the method's name and its result: exact where that applies, else simulated."""
    check_level(alpha)
    try:
        loss = exact(book, model)
        loss.value_at_risk(alpha)
    except Unsupported:
        from tailloss.engines.simulation.engine import simulate

        return "simulation", simulate(book, model, alpha=alpha, **sampling)
    return "exact", ExactOrSimulated(loss, book, model, **sampling)


def issuer_drivers(book: Portfolio, loss: Loss, alpha: float) -> "pd.DataFrame":
    """Each issuer's inputs and contributions, the largest contribution to ES first."""
    frame = book.to_frame().join(loss.contributions(alpha)[_PARTS])
    return frame.sort_values("es", ascending=False, kind="stable", ignore_index=True)


def sector_drivers(book: Portfolio, loss: Loss, alpha: float) -> "pd.DataFrame":
    """Each sector's size and contributions, the largest contribution to ES first."""
    sizes = book.to_frame().groupby("sector").agg(issuers=("ead", "size"), weight=("weight", "sum"))
    frame = loss.contributions(alpha, "sector").join(sizes, on="sector")
    return frame.sort_values("es", ascending=False, kind="stable", ignore_index=True)
