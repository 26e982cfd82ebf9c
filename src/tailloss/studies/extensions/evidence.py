"""Each one-factor model of Table 7, with its VaR and how it fares against history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.edits.past_years import correlation_in_use
from tailloss.analysis.history import gaussian_fit
from tailloss.analysis.measure import value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.calibration import evidence
from tailloss.calibration.backtest import Backtest
from tailloss.calibration.evidence import GradeFactors, Lead, OneFactor
from tailloss.calibration.fit import fit, surface_of
from tailloss.calibration.history import History
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.history import calibration_table
from tailloss.present.table import Cell, Table, count, percent
from tailloss.studies.kerkkonen2026.results import CaseResults, best_var, model_label

# Table 7 stops at 10 degrees of freedom. A milder t-copula shows where the evidence turns.
MILD_NU = 30.0
FEWEST_DEFAULTS_ALONE = 10  # for a grade to get a correlation of its own


@dataclass(frozen=True)
class Likelihoods:
    """A model's log-likelihood with more and more set free.

    With free PDs, `free_pd` and `seen_pd` are the fitted PD and the mean default rate of the grade
    that moves furthest, `free_grade`.
    """

    as_stated: float
    refitted_rho: float
    refitted: float
    grade_factors: GradeFactors | None
    free: float
    free_grade: str
    free_pd: float
    seen_pd: float


@dataclass(frozen=True)
class ModelEvidence:
    """A model's VaR and tests. `lead` and its `power` are None for the baseline."""

    label: str
    model: OneFactor
    var: Estimate
    lead: Lead | None
    power: float | None
    backtest: Backtest
    likelihoods: Likelihoods


def weigh_models(
    history: History,
    book: Portfolio,
    cases: Mapping[str, Case],
    results: CaseResults,
    computation: Computation,
) -> list[ModelEvidence]:
    """Test the baseline, then the history's own correlation, then the other one-factor cases."""
    fitted = round(float(gaussian_fit(history).rho), 4)
    own_row = Case(rho=fitted, label=f"Gaussian, fitted ρ = {fitted:.1%}")
    distinct = {slug(case): case for case in (Case(), own_row, Case(nu=MILD_NU), *cases.values())}
    baseline = OneFactor(correlation_in_use(book, Model()))
    rows = []
    for name, case in distinct.items():
        model = Model(rho=case.rho, nu=case.nu)
        tested = OneFactor(correlation_in_use(book, model), case.nu)
        stored = results.get(name)
        lead = None
        power = None
        if tested != baseline:
            lead = evidence.lead_of(history, tested, baseline)
            power = evidence.power_against(history, tested, baseline, computation.seed)
        # A correlation from the whole history would have seen the years that it forecasts.
        known_before = None if case is own_row else tested.rho
        rows.append(
            ModelEvidence(
                label=model_label(case),
                model=tested,
                var=best_var(stored)
                if isinstance(stored, CaseFigures)
                else value_at_risk(book, model, computation),
                lead=lead,
                power=power,
                backtest=Backtest(history, known_before, case.nu, computation.seed),
                likelihoods=_likelihoods(history, tested),
            )
        )
    return rows


def _likelihoods(history: History, model: OneFactor) -> Likelihoods:
    refitted_rho = evidence.refitted_correlation(history, model.nu)
    seen = history.with_defaults()
    free = surface_of(history, None, model.nu)
    free_pds = special.ndtr(free.top[:-1])
    furthest = np.abs(np.log(free_pds / seen.mean_rates)).argmax()
    return Likelihoods(
        as_stated=evidence.log_likelihood(history, model.rho, model.nu),
        refitted_rho=refitted_rho,
        refitted=evidence.log_likelihood(history, refitted_rho, model.nu),
        grade_factors=evidence.fit_grade_factors(history, model.rho, model.nu),
        free=free.height,
        free_grade=seen.grades[furthest],
        free_pd=float(free_pds[furthest]),
        seen_pd=float(seen.mean_rates[furthest]),
    )


def calibration_by_grade(history: History) -> Table:
    """The table of `tailloss calibrate`, and the correlation that each grade gives alone."""
    table = calibration_table(gaussian_fit(history))
    rows = list(table.rows)
    for place in np.flatnonzero(history.defaults.sum(axis=0) >= FEWEST_DEFAULTS_ALONE).tolist():
        alone = fit(history.of_grades([place]))
        estimates = (percent(float(rho)) for rho in (alone.rho, *(alone.rho_interval or ())))
        row: list[Cell] = [f"Correlation of {history.grades[place]} alone", *estimates]
        rows.append([*row, None, None, count(alone.history.defaults.sum()), None, None])
    caution = "A grade alone gives an unsteady correlation, as its interval shows."
    return replace(table, rows=rows, notes=[*table.notes[:-1], caution, table.notes[-1]])
