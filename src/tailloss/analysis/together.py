"""Several books under one model, computed so that their differences are not lost in noise."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from tailloss.analysis.alignment import identities
from tailloss.analysis.assessment import CREDIT_RISK_PLUS, Assessment, assess, assessment_of
from tailloss.analysis.fallback import ExactOrSimulated
from tailloss.arrays import Floats
from tailloss.core.model import Model, check_level
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError, Unsupported
from tailloss.valuation.assumptions import AssumptionWarning

if TYPE_CHECKING:
    from tailloss.engines.simulation.together import SharedLosses

Measure = Literal["el", "var", "es"]
MEASURES: tuple[Measure, ...] = ("el", "var", "es")

_METHODS = ("auto", "asrf", "exact", "simulation", CREDIT_RISK_PLUS)


@dataclass(frozen=True, kw_only=True)
class Computation:
    """The level, the engine and the sampling. They mean what the flags of `tailloss risk` do."""

    alpha: float = 0.999
    method: str = "auto"
    scenarios: int | None = None
    seed: int = 0
    threads: int | None = None
    variance: float | None = None

    def __post_init__(self) -> None:
        check_level(self.alpha)
        if self.method not in _METHODS:
            raise InputError(f"method must be one of {', '.join(_METHODS)}, not {self.method!r}.")
        if self.variance is not None and self.method == "simulation":
            raise InputError(f"--variance goes with --method {CREDIT_RISK_PLUS} only.")

    @property
    def sampling(self) -> dict[str, Any]:
        """The arguments of a simulation."""
        return {"scenarios": self.scenarios, "seed": self.seed, "threads": self.threads}


@dataclass(frozen=True)
class Amount:
    """An amount of money with its standard error, which is 0 where nothing was sampled."""

    value: float
    std_error: float = 0.0


@dataclass(frozen=True, eq=False)
class Together:
    """The figures of each book. If they were simulated, `shared` has their common draws."""

    found: list[Assessment]
    shared: "SharedLosses | None" = None

    def less_first(self, place: int) -> Floats:
        """Return the coefficients of one book's measure less the first book's, in money."""
        coefficients = np.zeros(len(self.found))
        coefficients[0] = -self.found[0].book.total_ead
        coefficients[place] = self.found[place].book.total_ead
        return coefficients

    def combined(self, measure: Measure, coefficients: Floats) -> Amount:
        """Add up a measure of the books, each as a share of its EAD, times a coefficient."""
        value = float(np.dot(coefficients, [getattr(one, measure) for one in self.found]))
        first = self.found[0]
        if self.shared is None or (measure == "el" and first.model.state_lgd is None):
            return Amount(value)
        if measure == "el":
            return Amount(value, self.shared.el_error(coefficients.tolist()))
        error = self.shared.var_error if measure == "var" else self.shared.es_error
        return Amount(value, error(coefficients.tolist(), first.alpha))


def together(books: Sequence[Portfolio], model: Model, how: Computation) -> Together:
    """Compute all by one engine. In a simulation, obligors of one name share their draws."""
    if how.method != "simulation":
        by_formula = replace(how, method="exact") if how.method == "auto" else how
        try:
            found = [alone(book, model, by_formula) for book in books]
        except Unsupported:
            if how.method != "auto":
                raise
        else:
            if how.method == "auto":
                found = [_with_fallback(one, how) for one in found]
            return Together(found)
    from tailloss.engines.simulation.together import simulate_together

    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):  # see `stand_ins`
        shared = simulate_together(books, model, identities(books), alpha=how.alpha, **how.sampling)
    found = [
        assessment_of(book, model, "simulation", loss, how.alpha, how.seed)
        for book, loss in zip(books, shared.losses, strict=True)
    ]
    return Together(found, shared)


def _with_fallback(found: Assessment, how: Computation) -> Assessment:
    loss = ExactOrSimulated(found.loss, found.book, found.model, **how.sampling)
    return replace(found, loss=loss)


def alone(book: Portfolio, model: Model, how: Computation) -> Assessment:
    """Compute one book, as `tailloss risk` does."""
    return assess(book, model, how.method, how.alpha, how.variance, **how.sampling)
