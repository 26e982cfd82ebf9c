"""The tables and figures of the study `extensions`."""

import pandas as pd

from tailloss.analysis.history import gaussian_fit
from tailloss.analysis.market_data import read_market_data
from tailloss.analysis.result import TESTED_LEVEL
from tailloss.config.cases import Case
from tailloss.core.computation import Computation
from tailloss.inputs.history import history_of
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import names_in, read_case_results, read_sample, read_universe
from tailloss.present.book.history import backtest_table
from tailloss.present.book.history_figures import backtest_figure, calibration_figure
from tailloss.present.chart import house_style
from tailloss.studies.extensions import assumptions, estimates, evidence, figures
from tailloss.studies.extensions.history import band_table, bands_of, past_years, years_table
from tailloss.studies.extensions.spreads import breaches_of

STUDY = "extensions"

# The few simulated rows here take this part of the scenarios of a case of Table 7.
_SCENARIO_DIVISOR = 8


@house_style()
def calibration(job: Job) -> None:
    """Fit the history."""
    history = history_of(job.config)
    job.write_tables(STUDY, [evidence.calibration_by_grade(history)])
    job.write_charts(STUDY, [calibration_figure(gaussian_fit(history))])


@house_style()
def model_evidence(job: Job) -> None:
    """Test the one-factor models."""
    history = history_of(job.config)
    sample = read_sample(job)
    alpha = job.config.alpha
    models = evidence.weigh_models(
        history, sample.book, _cases(job), read_case_results(job), _computation(job)
    )
    baseline = models[0].backtest
    tables = [
        evidence.evidence_table(sample, history, models, alpha),
        evidence.likelihood_table(history, models),
        backtest_table(baseline),
    ]
    job.write_tables(STUDY, tables)
    charts = [figures.evidence_figure(sample, history, models, alpha), backtest_figure(baseline)]
    job.write_charts(STUDY, charts)


@house_style()
def historical_years(job: Job) -> None:
    """Put the portfolio into each past year."""
    history = history_of(job.config)
    sample = read_sample(job)
    years = past_years(history, sample.book)
    job.write_tables(STUDY, [years_table(sample, history, years)])
    job.write_charts(STUDY, [figures.years_figure(sample, history, years)])


@house_style()
def uncertainty(job: Job) -> None:
    """Give VaR's bands."""
    history = history_of(job.config)
    sample = read_sample(job)
    alpha = job.config.alpha
    parts = [job.read(f"bootstrap/{name}") for name in names_in(job, "bootstrap")]
    bands = bands_of(history, sample.book, pd.concat(parts) if parts else None, _computation(job))
    job.write_tables(STUDY, [band_table(sample, history, bands, alpha)])
    job.write_charts(STUDY, [figures.band_figure(sample, history, bands, alpha)])


@house_style()
def market_value(job: Job) -> None:
    """Add migration, spreads and longer horizons."""
    sample = read_sample(job)
    migration = read_market_data(job.config).migration
    computation = _computation(job)
    series = assumptions.horizon_series(sample, migration, computation)
    tables = [
        assumptions.market_table(sample, migration, computation),
        assumptions.horizon_table(sample, series, migration, computation.alpha),
    ]
    job.write_tables(STUDY, tables)
    job.write_charts(STUDY, [figures.horizon_figure(sample, series, computation.alpha)])


def input_limits(job: Job) -> None:
    """Vary the LGD, and add the unjoined issuers."""
    sample = read_sample(job)
    computation = _computation(job)
    tables = [
        assumptions.lgd_table(sample, _cases(job), read_case_results(job), computation),
        assumptions.coverage_table(sample, read_universe(job), computation),
    ]
    job.write_tables(STUDY, tables)


def against_history(job: Job) -> None:
    """Set each assumption beside its estimate."""
    config = job.config
    levels = (0.95, TESTED_LEVEL, 0.999)
    monthly, yearly = (breaches_of(months, levels) for months in (1, 12))
    migration = read_market_data(config).migration
    compared = estimates.comparison_table(
        read_sample(job), config, history_of(config), migration, yearly[1], _computation(job)
    )
    job.write_tables(STUDY, [compared, estimates.spread_table(monthly + yearly)])


def _cases(job: Job) -> dict[str, Case]:
    return {name: Case(**case) for name, case in job.params["cases"].items()}


def _computation(job: Job) -> Computation:
    scenarios = max(job.config.simulation.scenarios // _SCENARIO_DIVISOR, 1000)
    return Computation(alpha=job.config.alpha, seed=job.config.seed, scenarios=scenarios, threads=1)
