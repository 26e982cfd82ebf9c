"""Models that are wrong on purpose, to show which errors the printed cells would reveal."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tailloss.analysis.cases import set_up
from tailloss.analysis.result import Estimate
from tailloss.core.model import ONE_FACTOR, Model, asset_correlation
from tailloss.core.portfolio import Portfolio
from tailloss.present.table import NOTE, Cell, Column, Table, count, in_percent, not_computed
from tailloss.studies.kerkkonen2026.printed import PRINTED_ALPHA
from tailloss.studies.kerkkonen2026.results import asrf_risk
from tailloss.studies.replication.agreement import compatible_counts, fit_cells
from tailloss.studies.replication.noise import (
    ASSUMED_SCENARIOS,
    NONE_COMPARABLE,
    DistinctResult,
    JointFit,
    joint_fit,
    quick_var,
)

# Gives the wrong portfolio and model, or None for a model that the error does not touch.
Error = Callable[[Portfolio, Model], tuple[Portfolio, Model] | None]


@dataclass(frozen=True)
class Trial:
    """A model's value for each distinct result, and how those fare against print."""

    name: str
    results: list[DistinctResult]
    estimates: list[Estimate]
    fit: JointFit

    @property
    def changed(self) -> int:
        """How many results differ from the right model's."""
        return sum(result.estimate != estimate for result, estimate in self._pairs())

    @property
    def revealing(self) -> list[DistinctResult]:
        """The results that have a cell outside its tolerance."""
        return [
            result
            for result, estimate in self._pairs()
            if not all(cell.agrees_with(estimate.value) for cell in result.cells)
        ]

    @property
    def cells(self) -> int:
        """How many cells print the results."""
        return sum(len(result.cells) for result in self.results)

    @property
    def passing_cells(self) -> int:
        """How many cells are within their tolerance."""
        pairs = self._pairs()
        return sum(
            cell.agrees_with(estimate.value) for result, estimate in pairs for cell in result.cells
        )

    @property
    def largest_miss(self) -> Estimate:
        """The largest distance of a result from a value printed for it, as a share of that."""
        misses = [
            Estimate(
                abs(estimate.value / printed - 1), estimate.std_error and estimate.error / printed
            )
            for result, estimate in self._pairs()
            for printed in result.printed
        ]
        return max(misses, key=lambda miss: miss.value)

    def _pairs(self) -> list[tuple[DistinctResult, Estimate]]:
        return list(zip(self.results, self.estimates, strict=True))


def _lower_correlations(book: Portfolio, model: Model) -> tuple[Portfolio, Model]:
    return replace(book, rho=0.9 * asset_correlation(book, model)), model


def _shuffled_sectors(book: Portfolio, model: Model) -> tuple[Portfolio, Model] | None:
    if book.sector is None or model.global_share is None:
        return None
    return replace(book, sector=np.random.default_rng(0).permutation(book.sector)), model


def _other_nu(change: Callable[[float], float]) -> Error:
    def error(book: Portfolio, model: Model) -> tuple[Portfolio, Model] | None:
        return None if model.nu is None else (book, replace(model, nu=change(model.nu)))

    return error


def _other_share(change: Callable[[float], float]) -> Error:
    def error(book: Portfolio, model: Model) -> tuple[Portfolio, Model] | None:
        share = model.global_share
        return None if share is None else (book, replace(model, global_share=change(share)))

    return error


_DEPENDENCE_ERRORS: dict[str, Error] = {
    "A flat correlation of 0.20": lambda book, model: (book, replace(model, rho=0.2)),
    "Correlations × 0.9": _lower_correlations,
    "ν × 1.1": _other_nu(lambda nu: 1.1 * nu),
    "ν + 1": _other_nu(lambda nu: nu + 1),
    "Global share less 0.1": _other_share(lambda share: max(share - 0.1, 0)),
    "Global share squared": _other_share(lambda share: share**2),
    "Sectors shuffled": _shuffled_sectors,
}


def trials(results: list[DistinctResult], book: Portfolio, seed: int) -> list[Trial]:
    """Compute the results under the right model, and then under each wrong one."""
    if not results:
        return []

    def under(error: Error) -> list[Estimate]:
        return [_result_under(error, result, book, seed) for result in results]

    values = {"None: the right model": [result.estimate for result in results]}
    values |= {name: under(error) for name, error in _DEPENDENCE_ERRORS.items()}
    values["No finite-portfolio effect under one factor"] = [
        _in_the_limit(result) for result in results
    ]
    # Every loss is proportional to a flat LGD, so one computation serves both.
    at_full_lgd = under(lambda book, model: (replace(book, lgd=np.ones(len(book))), model))
    for lgd in (0.55, 0.6):
        values[f"A flat LGD of {lgd:.0%}"] = [
            Estimate(lgd * estimate.value, estimate.std_error and lgd * estimate.error)
            for estimate in at_full_lgd
        ]
    return [
        Trial(name, results, estimates, joint_fit(results, estimates, book, ASSUMED_SCENARIOS))
        for name, estimates in values.items()
    ]


def constant_lgd_trials(inferred: list[DistinctResult], book: Portfolio, seed: int) -> list[Trial]:
    """Try an LGD that always stands at its cap on the inferred results of state LGD."""
    results = [result for result in inferred if result.case.state_lgd]
    if not results:
        return []
    capped = replace(book, lgd=np.full(len(book), 0.95))
    model = Model(global_share=results[0].figures.global_share)
    estimates = [quick_var(capped, model, PRINTED_ALPHA, seed)] * len(results)
    fit = joint_fit(results, estimates, book, ASSUMED_SCENARIOS)
    return [Trial("A constant LGD of 95% for state LGD (inferred cells)", results, estimates, fit)]


def agreement_findings(tried: list[Trial], fits: dict[int, JointFit]) -> dict[str, str]:
    """Say how far the predicted cells agree with print, and how little that shows, by topic."""
    if not tried:
        return {}
    right = tried[0]
    wrong = [trial for trial in tried[1:] if trial.changed]  # the others are right on this run
    unnoticed = sum(not trial.revealing for trial in wrong)
    results = len(right.results)
    counts = "No count from 5,000 to 1,000,000 scenarios fits the published numbers."
    fewest, most = compatible_counts(fits)
    if fewest and most:
        counts = f"Counts of about {fewest:,.0f} to {most:,.0f} fit the published numbers."
    near = results - len(right.revealing)
    answer = "replicated only in part, and" if near else "not replicated"
    if near == results:
        answer = "replicated approximately, and only"
    return {
        "verdict": f"The thesis is {answer} on synthetic data: {near} of the {results} results "
        "that were kept out of the fit come within 7% of the published values, and the "
        f"largest miss is {right.largest_miss.value:.1%}.",
        "weakness": f"The evidence is weak: we chose the 7% ourselves after trial runs, and "
        f"{unnoticed} of {len(wrong)} models that we made wrong on purpose pass the same test.",
        "cells": f"The {right.cells} simulated cells that the fit never saw are {results} distinct "
        "results. We set their tolerance of 7% when trial portfolios had already come within 6%.",
        "noise": "The thesis does not say how many scenarios it ran. If it ran "
        f"{ASSUMED_SCENARIOS:,} plain ones, the {results} misses together give "
        f"χ² = {right.fit.chi_square:.1f} (p = {right.fit.p_value:.2f}) against its own noise. "
        f"{counts}",
    }


def _result_under(error: Error, result: DistinctResult, book: Portfolio, seed: int) -> Estimate:
    # The figures hold the number that "pc1" stands for.
    case = result.case.model_copy(update={"global_share": result.figures.global_share})
    if (wrong := error(*set_up(case, book))) is None:
        return result.estimate
    if result.measure == "var":
        return quick_var(*wrong, PRINTED_ALPHA, seed)
    mean, right_mean = (asrf_risk(one, ONE_FACTOR, PRINTED_ALPHA).el for one in (wrong[0], book))
    return result.estimate if mean == right_mean else Estimate(mean)


def _in_the_limit(result: DistinctResult) -> Estimate:
    has_one_factor = result.case.nu is None and result.case.global_share is None
    if result.measure == "var" and has_one_factor and result.figures.asrf_var is not None:
        return Estimate(result.figures.asrf_var)
    return result.estimate


def wrong_models_table(tried: list[Trial]) -> Table:
    """Show how many distinct results tell each wrong model from the right one."""
    columns = [
        Column("model", "Error put into the simulation"),
        Column("results", "All", group="Distinct results"),
        Column("results_changed", "Changed", group="Distinct results"),
        Column("results_that_tell", "That reveal the error", group="Distinct results"),
        Column("cells", "All", group="Cells"),
        Column("cells_that_pass", "That pass", group="Cells"),
        Column("largest_miss_percent", "Largest miss"),
        Column("chi_square", "χ²"),
        Column("p_value", "p"),
        NOTE,
    ]
    rows: list[list[Cell]] = [
        [
            trial.name,
            count(len(trial.results)),
            count(trial.changed),
            count(len(trial.revealing)),
            count(trial.cells),
            count(trial.passing_cells),
            in_percent(trial.largest_miss, spec=".1f"),
            *fit_cells(trial.fit),
            None,
        ]
        for trial in tried
    ]
    notes = [
        "Each error is made in the simulated results only, so the fitted cells still match. A "
        "result reveals the error if one of its cells leaves its tolerance: 7% of the published "
        "value, or for a gap 7% of its VaR. The largest miss is relative to the published value. "
        "χ² and p are the joint test of the table of scenario counts, at "
        f"{ASSUMED_SCENARIOS:,} scenarios and with the right model's noise."
    ]
    title = "Wrong models, and how many results reveal the error"
    rows = rows or [not_computed(NONE_COMPARABLE, len(columns) - 1)]
    return Table("wrong_models", title, columns, rows, "stand-in", notes)
