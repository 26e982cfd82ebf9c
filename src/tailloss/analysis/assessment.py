"""A portfolio's headline figures under one model."""

from typing import Any

from tailloss.analysis.drivers import best_loss
from tailloss.core.loss import Loss
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.asrf import asrf
from tailloss.engines.exact.engine import exact
from tailloss.engines.irb import irb_capital

SCHEMA_VERSION = 1


def assess(
    book: Portfolio, model: Model, method: str, alpha: float, **sampling: Any
) -> tuple[Loss, dict[str, Any]]:
    """The loss law, and its figures as fractions of EAD. `method` may be "auto"."""
    loss: Loss
    if method == "auto":
        method, loss = best_loss(book, model, alpha, **sampling)
    elif method == "simulation":
        from tailloss.engines.simulation.engine import simulate

        loss = simulate(book, model, alpha=alpha, **sampling)
    else:
        loss = asrf(book, model) if method == "asrf" else exact(book, model)
    limit = asrf(book, Model(rho=model.rho))
    el, var = (loss if model.state_lgd else limit).expected_loss(), loss.value_at_risk(alpha)
    return loss, {
        "schema_version": SCHEMA_VERSION,
        "issuers": len(book),
        "total_ead": book.total_ead,
        "alpha": alpha,
        "method": method,
        "el": el,
        "var": var,
        "es": loss.expected_shortfall(alpha),
        "ul": var - el,
        "var_std_error": loss.value_at_risk_error(alpha),
        "es_std_error": loss.expected_shortfall_error(alpha),
        "asrf_var": limit.value_at_risk(alpha),
        "irb_capital": float((book.weight * irb_capital(book)).sum()),
        "scenarios": getattr(loss, "scenarios", None),
        "seed": sampling["seed"] if method == "simulation" else None,
        "model": _assumptions(book, model),
    }


def _assumptions(book: Portfolio, model: Model) -> str:
    factors = "one factor"
    if model.sector_correlation is not None:
        factors = "sector factors with the given correlations"
    elif model.global_share is not None:
        factors = f"sector factors with global share {model.global_share:g}"
    rho = "asset correlation by the Basel curve"
    if model.rho is None and book.rho is not None:
        rho = "asset correlation from the file"
    elif model.rho not in (None, "basel"):
        rho = f"asset correlation {model.rho:g}"
    copula = "Gaussian" if model.nu is None else f"t-copula with nu = {model.nu:g}"
    lgd = "beta-distributed" if book.lgd_sd is not None and book.lgd_sd.any() else "constant"
    return f"{copula}, {factors}, {rho}, {lgd} LGD"
