"""A portfolio's headline figures under one model."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from tailloss.analysis.drivers import best_loss
from tailloss.core.facts import Facts
from tailloss.core.loss import Loss
from tailloss.core.meaning import Meaning, loss_meaning, meaning_of
from tailloss.core.model import Model, given_matrix
from tailloss.core.portfolio import Portfolio, has_own_pds, has_shorts
from tailloss.engines.asrf import asrf
from tailloss.engines.exact.engine import exact
from tailloss.engines.irb import irb_capital
from tailloss.engines.support import require_support, supports
from tailloss.errors import InputError
from tailloss.valuation.assumptions import Assumption, AssumptionWarning
from tailloss.valuation.ladders import assumptions_of, needs_ladders

SCHEMA_VERSION = 1
CREDIT_RISK_PLUS = "creditriskplus"
_USUAL_VARIANCE = 0.25
_FIGURES = (
    "method", "el", "var", "es", "ul", "var_std_error", "es_std_error", "asrf_var", "scenarios",
    "seed",
)  # fmt: skip
_FACTS = (
    "currency", "amount_basis", "as_of", "covered_share", "joined_share", "assumed_rating_share",
    "fallback_share", "defaulted_ead", "pd_rule",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment:
    """The headline figures. Losses and their standard errors are fractions of total EAD.

    Attributes
    ----------
    asrf_var
        The same loss in an infinitely fine portfolio under one Gaussian factor. None where that
        formula does not apply, and `asrf_omitted` then says why.
    irb_capital
        By the rule of Basel II, which is for one year at 99.9% and the portfolio's own PDs,
        whatever the model.
    stand_ins
        What the valuation had to assume.
    variance
        Of the factors of CreditRisk+, under that method.
    """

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
    asrf_var: float | None
    asrf_omitted: str | None
    irb_capital: float
    scenarios: int | None
    seed: int | None
    stand_ins: list[Assumption]
    variance: float | None = None

    @property
    def ul(self) -> float:
        """The unexpected loss."""
        return self.var - self.el

    @property
    def facts(self) -> Facts:
        """What stands behind the figures."""
        return self.book.facts

    @property
    def meaning(self) -> Meaning:
        """What the loss counts, and over what time."""
        return meaning_of(self.model)

    @property
    def assumptions(self) -> str:
        """The model in words."""
        if self.variance is None:
            return _model_in_words(self.book, self.model)
        factors = "one gamma factor"
        if self.book.sector is not None:
            factors = "an independent gamma factor for each sector"
        return f"CreditRisk+, Poisson defaults, {factors}, with variance {self.variance:g}"

    def to_json(self, narrower: Sequence["Assessment"] = ()) -> dict[str, Any]:
        """Return what `tailloss risk --json` prints, with the `narrower` losses beside this one."""
        printed = {
            "schema_version": SCHEMA_VERSION,
            "issuers": len(self.book),
            "total_ead": self.book.total_ead,
            "alpha": self.alpha,
            **self._of_this_loss(),
            "irb_capital": self.irb_capital,
            "model": self.assumptions,
            **asdict(self.meaning),
            **{name: getattr(self.facts, name) for name in _FACTS},
        }
        if narrower:
            printed["losses"] = {one.meaning.loss: one._of_this_loss() for one in (*narrower, self)}
        return printed

    def _of_this_loss(self) -> dict[str, Any]:
        stand_ins = [
            {"key": item.key, "share": item.share, "text": str(item)} for item in self.stand_ins
        ]
        return {
            **{name: getattr(self, name) for name in _FIGURES},
            "asrf_omitted": self.asrf_omitted,
            "meaning": loss_meaning(self.meaning),
            "stand_ins": stand_ins,
        }


def assess(
    book: Portfolio,
    model: Model,
    method: str,
    alpha: float,
    variance: float | None = None,
    **sampling: Any,
) -> Assessment:
    """Compute the loss law and its figures. `method` is an engine's name, or "auto"."""
    if variance is not None and method != CREDIT_RISK_PLUS:
        raise InputError(f"--variance goes with --method {CREDIT_RISK_PLUS} only.")
    loss: Loss
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):  # see `stand_ins`
        if method == "auto":
            method, loss = best_loss(book, model, alpha, **sampling)
        elif method == "simulation":
            from tailloss.engines.simulation.engine import simulate

            loss = simulate(book, model, alpha=alpha, **sampling)
        elif method == CREDIT_RISK_PLUS:
            from tailloss.engines.credit_risk_plus.engine import credit_risk_plus

            require_support("credit_risk_plus", book, model)
            variance = _USUAL_VARIANCE if variance is None else variance
            loss = credit_risk_plus(book, variance)
        else:
            loss = {"asrf": asrf, "exact": exact}[method](book, model)
    found = assessment_of(book, model, method, loss, alpha, sampling.get("seed"))
    return replace(found, variance=variance)


def assessment_of(
    book: Portfolio, model: Model, method: str, loss: Loss, alpha: float, seed: int | None
) -> Assessment:
    """Read the figures off a loss law that `method` has computed."""
    one_factor = replace(model, global_share=None, sector_correlation=None, nu=None, state_lgd=None)
    asrf_omitted = _why_no_asrf(book, one_factor)
    sampled = method == "simulation"
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        asrf_var = None if asrf_omitted else asrf(book, one_factor).value_at_risk(alpha)
    el = loss.expected_loss()
    if sampled and not (model.state_lgd or needs_ladders(book, model)):
        el = float((book.weight * book.lgd * book.pd).sum())  # in place of the scenarios' mean
    return Assessment(
        book=book,
        model=model,
        loss=loss,
        alpha=alpha,
        method=method,
        el=el,
        var=loss.value_at_risk(alpha),
        es=loss.expected_shortfall(alpha),
        var_std_error=loss.value_at_risk_error(alpha),
        es_std_error=loss.expected_shortfall_error(alpha),
        asrf_var=asrf_var,
        asrf_omitted=asrf_omitted,
        irb_capital=float((book.weight * irb_capital(book)).sum()),
        scenarios=getattr(loss, "scenarios", None),
        seed=seed if sampled else None,
        stand_ins=assumptions_of(book, model),
    )


def _why_no_asrf(book: Portfolio, one_factor: Model) -> str | None:
    if supports("asrf", book, one_factor):
        return None
    if one_factor.migration is not None:
        return "the ASRF formula counts defaults only"
    if has_shorts(book):
        return "the ASRF formula does not hold with short positions"
    return "the ASRF formula is for one PD an issuer, over one year"


def _model_in_words(book: Portfolio, model: Model) -> str:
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
    if model.state_lgd is not None:
        lgd = "state-dependent"
    words = [copula, factors, rho, f"{lgd} LGD"]
    if given_matrix(model) is not None:
        words.append("each rating's PD from the given transition matrix")
    if has_own_pds(book):
        words.append("members of a group keep their own PDs")
    if has_shorts(book):
        words.append("short positions are netted, and EAD is the sum of the long ones")
    return ", ".join(words)
