"""The numbers that one case gives, from every engine that can compute it."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, cast

import numpy as np

from tailloss.analysis.measure import measure
from tailloss.analysis.result import Risk, added_notes
from tailloss.core.matrix_pds import with_matrix_pds
from tailloss.core.portfolio import Portfolio
from tailloss.engines.pykhtin import pykhtin
from tailloss.engines.simulation.result import SimulatedLoss, ThinTailWarning
from tailloss.errors import Unsupported


@dataclass(frozen=True, kw_only=True)
class CaseFigures:
    """One case's figures. Losses and their standard errors are fractions of total EAD.

    `el`, `var` and `es` are simulated. So are the LGDs, which are NaN without a state LGD.
    A figure that is named after another engine is None where that engine refuses the case.
    `curve_losses` holds the simulated VaR at each tail probability of `curve_tails`.
    `pykhtin_doubtful` says that its expansion fails on this case, and `notes` what the case
    assumes beyond the portfolio's own notes.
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
    notes: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """Return the form that is stored, which `figures_from_json` reads."""
        return asdict(self)


@dataclass(frozen=True)
class NotComputed:
    """A case that the data do not allow, and the reason in words."""

    reason: str

    def to_json(self) -> dict[str, Any]:
        """Return the form that is stored, which `figures_from_json` reads."""
        return {"why": self.reason}  # the key of format 1


CaseResult = CaseFigures | NotComputed


def figures_from_json(stored: Mapping[str, Any]) -> CaseResult:
    """Read what `to_json` gave, in this release or an earlier one."""
    if "why" in stored:
        return NotComputed(stored["why"])
    known = {item.name for item in fields(CaseFigures)}
    return CaseFigures(**{name: value for name, value in stored.items() if name in known})


def case_figures(risk: Risk, before: Portfolio) -> CaseFigures:
    """Take the figures of a simulated case of the book `before`, and ask the other engines too."""
    book, model, alpha = risk.book, risk.model, risk.alpha
    loss = cast(SimulatedLoss, risk.loss)
    lgd = lgd_error = tail_lgd = tail_lgd_error = float("nan")
    if model.state_lgd is not None:  # only there is it quoted, and it draws the scenarios again
        lgd, lgd_error = loss.lgd_on_default(None)
        tail_lgd, tail_lgd_error = loss.lgd_on_default(alpha)
    asrf_var, asrf_es = _var_and_es(risk, "asrf")
    exact_var, exact_es = _var_and_es(risk, "exact")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        pykhtin_var, pykhtin_es = _by_pykhtin(risk)
    tails = np.geomspace(0.3, (1 - alpha) / 30, 120)
    with warnings.catch_warnings(action="ignore", category=ThinTailWarning):  # VaR has its own
        curve = [loss.value_at_risk(1 - tail) for tail in tails]
    return CaseFigures(
        issuers=len(book),
        top10=float(np.sort(book.weight)[-10:].sum()),
        hhi=float((book.weight**2).sum()),
        global_share=model.global_share,
        scenarios=loss.scenarios,
        el=loss.expected_loss(),
        el_error=loss.expected_loss_error(),
        var=risk.var,
        var_error=risk.var_std_error,
        es=risk.es,
        es_error=risk.es_std_error,
        lgd_on_default=lgd,
        lgd_on_default_error=lgd_error,
        tail_lgd_on_default=tail_lgd,
        tail_lgd_on_default_error=tail_lgd_error,
        curve_tails=tails.tolist(),
        curve_losses=curve,
        asrf_var=asrf_var,
        asrf_es=asrf_es,
        exact_var=exact_var,
        exact_es=exact_es,
        pykhtin_var=pykhtin_var,
        pykhtin_es=pykhtin_es,
        pykhtin_doubtful=any(issubclass(warning.category, RuntimeWarning) for warning in caught),
        notes=[str(note) for note in added_notes(risk, before)],
    )


def model_warnings(risk: Risk) -> list[str]:
    """Return the notes that point to a fault in a user's own model, which a run must print."""
    return [f"Warning: {note}" for note in risk.notes if note.key == "custom_mean_pd"]


def _var_and_es(risk: Risk, method: str) -> tuple[float, float] | tuple[None, None]:
    try:
        (other,) = measure([risk.book], risk.model, replace(risk.computation, method=method))
    except Unsupported:
        return None, None
    return other.var, other.es


def _by_pykhtin(risk: Risk) -> tuple[float, float] | tuple[None, None]:
    book = with_matrix_pds(risk.book, risk.model.transitions)
    try:
        loss = pykhtin(book, replace(risk.model, transitions=None))
        return loss.value_at_risk(risk.alpha), loss.expected_shortfall(risk.alpha)
    except Unsupported:
        return None, None
