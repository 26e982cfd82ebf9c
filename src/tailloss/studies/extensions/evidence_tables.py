"""The tables of how each one-factor model fares against history."""

from tailloss.analysis.history import limits_of
from tailloss.calibration.backtest import RIVAL_NU, share_error
from tailloss.calibration.evidence import POWER_HISTORIES, Lead
from tailloss.calibration.history import History
from tailloss.present.book.history import inputs_note, origin_of, source_note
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
from tailloss.studies.extensions.evidence import ModelEvidence

_MODEL = Column("model", "Model")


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
                test.leaning,
                power,
            ]
        )
    likelihood = "Likelihood"
    columns = [
        _MODEL,
        Column("var_percent", "VaR"),
        Column("lead", "Lead", group=likelihood),
        Column("lead_std_error", "s.e.", group=likelihood),
        Column("lead_power", "Power", group=likelihood),
        Column("fit", "Fit", group=likelihood),
        Column("breaches_95", "Breaches at 95%", group="Backtest"),
        Column("p_value", "p-value", group="Backtest"),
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
        "err the most, significantly or not. The power is how often the test would reject a "
        "t-copula if the Gaussian were true, or a Gaussian copula if a t with "
        f"ν = {RIVAL_NU:g} were.",
        f"{limits_of(history)} They are not by sector, so the sector models are not tested.",
        inputs_note(sample.origin, history),
    ]
    title = "The one-factor models against default history"
    return Table("model_evidence", title, columns, rows, sample.origin, notes)


def likelihood_table(history: History, models: list[ModelEvidence]) -> Table:
    """Whether the ranking survives a refitted correlation, a factor a grade, and free PDs."""
    rows: list[list[Cell]] = []
    for row in models:
        found = row.likelihoods
        by_grade: list[Cell] = [NOT_COMPUTED, None]
        if found.grade_factors is not None:
            by_grade = [
                _log_likelihood(found.grade_factors.log_likelihood),
                Number(round(found.grade_factors.share, 2), ".2f"),
            ]
        rows.append(
            [
                row.label,
                _log_likelihood(found.as_stated),
                _log_likelihood(found.refitted),
                percent(found.refitted_rho, ".1f"),
                *by_grade,
                _log_likelihood(found.free),
                found.free_grade,
                percent(found.free_pd, ".3f"),
                percent(found.seen_pd, ".3f"),
            ]
        )
    refitted = "Correlation refitted"
    factors = "A factor for each grade"
    free = "PDs and one correlation free"
    columns = [
        _MODEL,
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
        "A t-copula's second variable can stand in for differences between grades that one factor "
        "lacks. A factor for each grade takes that advantage away, at the cost of one parameter.",
        "With free PDs a model can fit by putting a PD far above the rate that was seen. That is "
        "no evidence for using it with the usual PDs.",
        source_note(history),
    ]
    if any(row.likelihoods.grade_factors is None for row in models):
        notes.insert(2, "Where that is not computed, the counts are too large for its grid.")
    title = "Log-likelihoods of the one-factor models, four ways"
    return Table("likelihoods", title, columns, rows, origin_of(history), notes)


def _share(share: float, histories: int) -> Number:
    return percent(share, ".0f", std_error=share_error(share, histories))


def _log_likelihood(value: float) -> Number:
    return Number(value, ".1f")


def _outcome(lead: Lead) -> str:
    if not lead.significant:
        return "undecided"
    return "better" if lead.value > 0 else "worse"
