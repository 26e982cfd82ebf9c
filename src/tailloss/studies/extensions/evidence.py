"""Each one-factor model of Table 7, with its VaR and how it fares against history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.edits.past_years import correlation_in_use
from tailloss.analysis.history import gaussian_fit, limits_of
from tailloss.analysis.measure import value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.calibration import evidence
from tailloss.calibration.backtest import RIVAL_NU, Backtest, share_error
from tailloss.calibration.evidence import POWER_HISTORIES, GradeFactors, Lead, OneFactor
from tailloss.calibration.fit import fit, surface_of
from tailloss.calibration.history import History
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.history import (
    INDEPENDENT_YEARS,
    calibration_table,
    inputs_note,
    origin_of,
    source_note,
)
from tailloss.present.book.sample import Sample
from tailloss.present.table import (
    NOT_COMPUTED,
    Cell,
    Column,
    Number,
    Table,
    count,
    in_percent,
    percent,
)
from tailloss.studies.kerkkonen2026.results import CaseResults, best_var, model_label

# Table 7 stops at 10 degrees of freedom. A milder t-copula shows where the evidence turns.
MILD_NU = 30.0
FEWEST_DEFAULTS = 10  # for a grade to get a correlation of its own


@dataclass(frozen=True)
class ModelEvidence:
    """A model's VaR and tests. `lead` and its `power` are None for the baseline."""

    label: str
    model: OneFactor
    var: Estimate
    lead: Lead | None
    power: float | None
    backtest: Backtest
    log_likelihood: float
    grade_factors: GradeFactors | None  # the fit with a factor for each grade, if it can be made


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
        if isinstance(stored := results.get(name), CaseFigures):
            var = best_var(stored)
        else:
            var = value_at_risk(book, model, computation)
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
                var=var,
                lead=lead,
                power=power,
                backtest=Backtest(history, known_before, case.nu, computation.seed),
                log_likelihood=evidence.log_likelihood(history, tested.rho, tested.nu),
                grade_factors=evidence.fit_grade_factors(history, tested.rho, tested.nu),
            )
        )
    return rows


def calibration_by_grade(history: History) -> Table:
    """The table of `tailloss calibrate`, and the correlation that each grade gives alone."""
    table = calibration_table(gaussian_fit(history))
    rows = list(table.rows)
    for place in np.flatnonzero(history.defaults.sum(axis=0) >= FEWEST_DEFAULTS).tolist():
        fitted = fit(history.of_grades([place]))
        estimates = (percent(float(rho)) for rho in (fitted.rho, *(fitted.rho_interval or ())))
        row: list[Cell] = [f"Correlation of {history.grades[place]} alone", *estimates]
        rows.append([*row, None, None, count(fitted.history.defaults.sum()), None, None])
    caution = "A grade alone gives an unsteady correlation, as its interval shows."
    return replace(table, rows=rows, notes=[*table.notes[:-1], caution, table.notes[-1]])


def evidence_table(
    sample: Sample, history: History, models: list[ModelEvidence], alpha: float
) -> Table:
    """Each model's VaR beside two tests, each with its power."""
    rows: list[list[Cell]] = []
    for row in models:
        test = row.backtest
        comparison: list[Cell] = [None, None, None, "baseline"]
        if row.lead is not None and row.power is not None:
            comparison = [
                Number(row.lead.value, "+.1f"),
                Number(row.lead.std_error, ".1f"),
                _share(row.power, POWER_HISTORIES),
                _outcome(row.lead),
            ]
        # The critical value is simulated too, which about doubles the power's variance.
        power = _share(test.power_against_copula, test.power_histories // 2)
        rows.append(
            [
                row.label,
                in_percent(row.var),
                *comparison,
                count(len(test.breaches[0.95])),
                Number(test.p_value, ".3f", std_error=test.p_value_error),
                Number(test.p_value_error, ".3f", std_error=test.p_value_error / 3),
                test.leaning,
                power,
            ]
        )
    likelihood = "Likelihood"
    columns = [
        Column("model", "Model"),
        Column("var_percent", "VaR"),
        Column("lead", "Lead", group=likelihood),
        Column("lead_std_error", "s.e.", group=likelihood),
        Column("lead_power", "Power", group=likelihood),
        Column("fit", "Fit", group=likelihood),
        Column("breaches_95", "Breaches at 95%", group="Backtest"),
        Column("p_value", "p-value", group="Backtest"),
        Column("p_value_std_error", "s.e.", group="Backtest"),
        Column("leaning", "Leaning", group="Backtest"),
        Column("backtest_power", "Power", group="Backtest"),
    ]
    notes = [
        sample.meaning(alpha),
        "The lead is the model's log-likelihood less the baseline's, on the counts of every grade, "
        "with PDs at the mean default rates. Worse and better mean significant at 5% (Vuong, "
        "1989). Its power is how often the model would come out worse if the baseline were true.",
        f"The backtest has {len(models[0].backtest.years)} forecasts of a year's total, from the "
        "earlier years alone; the fitted correlation is refitted for each. The leaning is how they "
        "err, significantly or not. The power is how often the test would reject a "
        "t-copula if the Gaussian were true, or a Gaussian copula if a t with "
        f"ν = {RIVAL_NU:g} were. Powers are simulated, with standard errors of up to 3 points, "
        f"and more where the correlation is refitted. {INDEPENDENT_YEARS}",
        f"{limits_of(history)} They are not by sector, so the sector models are not tested.",
        inputs_note(sample.origin, history),
    ]
    title = "The one-factor models against default history"
    return Table("model_evidence", title, columns, rows, sample.origin, notes)


def likelihood_table(history: History, models: list[ModelEvidence]) -> Table:
    """Whether the ranking survives a refitted correlation, a factor a grade, and free PDs."""
    rows = [_likelihood_row(history, row) for row in models]
    refitted = "Correlation refitted"
    factors = "A factor for each grade"
    free = "PDs and one correlation free"
    columns = [
        Column("model", "Model"),
        Column("as_stated", "As stated"),
        Column("refitted", "Log-likelihood", group=refitted),
        Column("refitted_rho", "ρ", group=refitted),
        Column("grade_factors", "Log-likelihood", group=factors),
        Column("factor_correlation", "Factors' correlation", group=factors),
        Column("free", "Log-likelihood", group=free),
        Column("furthest_grade", "Furthest grade", group=free),
        Column("free_pd", "Its PD", group=free),
        Column("seen_pd", "Its mean rate", group=free),
    ]
    notes = [
        "Higher is better. Outside the last group, PDs are the mean default rates.",
        "A t-copula's second variable can make up for differences between grades that one factor "
        "lacks. A factor for each grade takes that advantage away, at the cost of one parameter.",
        "With free PDs a model can fit by putting a PD far above the rate that was seen. That is "
        "no evidence for using it with the usual PDs.",
        source_note(history),
    ]
    if any(row.grade_factors is None for row in models):
        notes.insert(2, "Where that is not computed, the counts are too large for its grid.")
    title = "Log-likelihoods of the one-factor models, four ways"
    return Table("likelihoods", title, columns, rows, origin_of(history), notes)


def _likelihood_row(history: History, row: ModelEvidence) -> list[Cell]:
    nu = row.model.nu
    refitted_rho = evidence.refitted_correlation(history, nu)
    by_grade: list[Cell] = [NOT_COMPUTED, None]
    if (factors := row.grade_factors) is not None:
        by_grade = [Number(factors.log_likelihood, ".1f"), Number(round(factors.share, 2), ".2f")]
    seen = history.with_defaults()
    free = surface_of(history, None, nu)
    free_pds = special.ndtr(free.top[:-1])
    furthest = np.abs(np.log(free_pds / seen.mean_rates)).argmax()  # the grade whose PD moves most
    return [
        row.label,
        Number(row.log_likelihood, ".1f"),
        Number(evidence.log_likelihood(history, refitted_rho, nu), ".1f"),
        percent(refitted_rho, ".1f"),
        *by_grade,
        Number(free.height, ".1f"),
        seen.grades[furthest],
        percent(free_pds[furthest], ".3f"),
        percent(seen.mean_rates[furthest], ".3f"),
    ]


def _share(share: float, histories: int) -> Number:
    return percent(share, ".0f", std_error=share_error(share, histories))


def _outcome(lead: Lead) -> str:
    if not lead.significant:
        return "undecided"
    return "better" if lead.value > 0 else "worse"
