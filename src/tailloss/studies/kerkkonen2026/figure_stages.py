"""The figures of the main study."""

from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_case_results, read_components, read_sample
from tailloss.present.chart import house_style
from tailloss.studies.kerkkonen2026 import figures
from tailloss.studies.kerkkonen2026.bootstrap import read_bootstrap
from tailloss.studies.kerkkonen2026.results import concentration_rows, dependence_rows
from tailloss.studies.replication.scorecard import score


@house_style()
def scree(job: Job) -> None:
    """Draw Figure 1."""
    job.write_charts(MAIN, [figures.scree(read_components(job), job.origin)])


@house_style()
def models(job: Job) -> None:
    """Draw the figures of Tables 6, 7 and 9."""
    sample = read_sample(job)
    results = read_case_results(job)
    alpha = job.config.alpha
    portfolios = concentration_rows(job.config.cases.concentration, results)
    dependence = dependence_rows(job.config.cases.dependence, results)
    charts = [
        figures.var_by_case(sample, dependence, alpha),
        figures.loss_tails(sample, dependence, alpha),
        figures.concentration_gap(sample, portfolios, alpha),
        figures.sector_bars(sample, alpha),
    ]
    job.write_charts(MAIN, charts)


@house_style()
def bootstrap(job: Job) -> None:
    """Draw the figure of Table 11."""
    sample = read_sample(job)
    rows = read_bootstrap(job, sample)
    job.write_charts(MAIN, [figures.bootstrap_intervals(sample, rows, job.config.alpha)])


@house_style()
def comparison(job: Job) -> None:
    """Draw the computed cells against the printed ones."""
    scorecard = score(MAIN, job.tables(MAIN), job.origin)
    job.write_charts(MAIN, [figures.computed_against_printed(scorecard, job.origin)])
