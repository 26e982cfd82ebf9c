"""A portfolio's headline figures under one model."""

from dataclasses import dataclass
from typing import Any

from tailloss.analysis.drivers import best_loss
from tailloss.core.facts import Facts
from tailloss.core.loss import Loss
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.asrf import asrf
from tailloss.engines.exact.engine import exact
from tailloss.engines.irb import irb_capital

SCHEMA_VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment:
    """The headline figures. Losses and their standard errors are fractions of total EAD."""

    book: Portfolio
    model: Model
    loss: Loss
    alpha: float
    method: str
    el: float
    var: float
    es: float
    var_std_error: float
    es_std_error: float
    asrf_var: float
    irb_capital: float
    scenarios: int | None
    seed: int | None

    @property
    def ul(self) -> float:
        """The unexpected loss."""
        return self.var - self.el

    @property
    def facts(self) -> Facts:
        """What stands behind the figures."""
        return self.book.facts

    @property
    def assumptions(self) -> str:
        """The model in words."""
        return _assumptions(self.book, self.model)

    def to_json(self) -> dict[str, Any]:
        """The object that `tailloss risk --json` prints."""
        figures = (
            "alpha", "method", "el", "var", "es", "ul", "var_std_error", "es_std_error",
            "asrf_var", "irb_capital", "scenarios", "seed",
        )  # fmt: skip
        facts = (
            "currency", "amount_basis", "as_of", "covered_share", "joined_share",
            "assumed_rating_share", "fallback_share", "defaulted_ead",
        )  # fmt: skip
        return {
            "schema_version": SCHEMA_VERSION,
            "issuers": len(self.book),
            "total_ead": self.book.total_ead,
            **{name: getattr(self, name) for name in figures},
            "model": self.assumptions,
            **{name: getattr(self.facts, name) for name in facts},
        }


def assess(book: Portfolio, model: Model, method: str, alpha: float, **sampling: Any) -> Assessment:
    """Compute the loss law and its figures. `method` is an engine's name, or "auto"."""
    loss: Loss
    if method == "auto":
        method, loss = best_loss(book, model, alpha, **sampling)
    elif method == "simulation":
        from tailloss.engines.simulation.engine import simulate

        loss = simulate(book, model, alpha=alpha, **sampling)
    elif method == "asrf":
        loss = asrf(book, model)
    else:
        loss = exact(book, model)
    limit = asrf(book, Model(rho=model.rho))
    return Assessment(
        book=book,
        model=model,
        loss=loss,
        alpha=alpha,
        method=method,
        el=(loss if model.state_lgd else limit).expected_loss(),
        var=loss.value_at_risk(alpha),
        es=loss.expected_shortfall(alpha),
        var_std_error=loss.value_at_risk_error(alpha),
        es_std_error=loss.expected_shortfall_error(alpha),
        asrf_var=limit.value_at_risk(alpha),
        irb_capital=float((book.weight * irb_capital(book)).sum()),
        scenarios=getattr(loss, "scenarios", None),
        seed=sampling["seed"] if method == "simulation" else None,
    )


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
