"""The numbers that one case gives, from every engine that can compute it."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

from tailloss.core.loss import Loss
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.asrf import asrf
from tailloss.engines.exact.engine import exact
from tailloss.engines.pykhtin import pykhtin
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.errors import Unsupported
from tailloss.valuation.ladders import assumptions_of


@dataclass(frozen=True, kw_only=True)
class Measures:
    """One case's figures. Losses and their standard errors are fractions of total EAD.

    `el`, `var` and `es` are simulated. So are the LGDs, which are NaN without a state LGD.
    A figure that is named after another engine is None where that engine refuses the case.
    `curve_losses` holds the simulated VaR at each tail probability of `curve_tails`.
    `pykhtin_doubtful` says that its expansion fails on this case, and `stand_ins` what the
    valuation had to assume.
    """

    issuers: int
    top10: float
    hhi: float
    global_share: float | None
    scenarios: int
    el: float
    el_error: float
    var: float
    var_error: float
    es: float
    es_error: float
    lgd_on_default: float
    lgd_on_default_error: float
    tail_lgd_on_default: float
    tail_lgd_on_default_error: float
    curve_tails: list[float]
    curve_losses: list[float]
    asrf_var: float | None = None
    asrf_es: float | None = None
    exact_var: float | None = None
    exact_es: float | None = None
    pykhtin_var: float | None = None
    pykhtin_es: float | None = None
    pykhtin_doubtful: bool = False
    stand_ins: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """Return the form that is stored, which `measures_from_json` reads."""
        return asdict(self)


@dataclass(frozen=True)
class NotComputed:
    """A case that the data do not allow, and the reason in words."""

    reason: str

    def to_json(self) -> dict[str, Any]:
        """Return the form that is stored, which `measures_from_json` reads."""
        return {"why": self.reason}  # the key of format 1


CaseResult = Measures | NotComputed


def measures_from_json(stored: Mapping[str, Any]) -> CaseResult:
    """Read what `to_json` gave, in this release or an earlier one."""
    if "why" in stored:
        return NotComputed(stored["why"])
    known = {item.name for item in fields(Measures)}
    return Measures(**{name: value for name, value in stored.items() if name in known})


def measure_case(book: Portfolio, model: Model, loss: SimulatedLoss, alpha: float) -> Measures:
    """Measure a simulated case, and ask the other engines for their VaR and ES."""
    lgd = lgd_error = tail_lgd = tail_lgd_error = float("nan")
    if model.state_lgd is not None:  # only there is it quoted, and it draws the scenarios again
        lgd, lgd_error = loss.lgd_on_default(None)
        tail_lgd, tail_lgd_error = loss.lgd_on_default(alpha)
    asrf_var, asrf_es = _var_and_es(asrf, book, model, alpha)
    exact_var, exact_es = _var_and_es(exact, book, model, alpha)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", RuntimeWarning)
        pykhtin_var, pykhtin_es = _var_and_es(pykhtin, book, model, alpha)
    tails = np.geomspace(0.3, (1 - alpha) / 30, 120)
    return Measures(
        issuers=len(book),
        top10=float(np.sort(book.weight)[-10:].sum()),
        hhi=float((book.weight**2).sum()),
        global_share=model.global_share,
        scenarios=loss.scenarios,
        el=loss.expected_loss(),
        el_error=loss.expected_loss_error(),
        var=loss.value_at_risk(alpha),
        var_error=loss.value_at_risk_error(alpha),
        es=loss.expected_shortfall(alpha),
        es_error=loss.expected_shortfall_error(alpha),
        lgd_on_default=lgd,
        lgd_on_default_error=lgd_error,
        tail_lgd_on_default=tail_lgd,
        tail_lgd_on_default_error=tail_lgd_error,
        curve_tails=tails.tolist(),
        curve_losses=[loss.value_at_risk(1 - tail) for tail in tails],
        asrf_var=asrf_var,
        asrf_es=asrf_es,
        exact_var=exact_var,
        exact_es=exact_es,
        pykhtin_var=pykhtin_var,
        pykhtin_es=pykhtin_es,
        pykhtin_doubtful=any(issubclass(doubt.category, RuntimeWarning) for doubt in doubts),
        stand_ins=[str(item) for item in assumptions_of(book, model)],
    )


def _var_and_es(
    engine: Callable[[Portfolio, Model], Loss], book: Portfolio, model: Model, alpha: float
) -> tuple[float, float] | tuple[None, None]:
    try:
        loss = engine(book, model)
        return loss.value_at_risk(alpha), loss.expected_shortfall(alpha)
    except Unsupported:
        return None, None
