"""The figures of the main study."""

from tailloss.config.case_names import slug
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_measures
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026 import figures
from tailloss.studies.replication.comparison_figure import computed_against_printed
from tailloss.studies.replication.scorecard import score
from tailloss.tables.chart import house_style


@house_style()
def scree(job: Job) -> None:
    """Draw Figure 1."""
    job.write_charts(MAIN, [figures.scree(*job.tables(MAIN, "pca"))])


@house_style()
def models(job: Job) -> None:
    """Draw the figures of Tables 6, 7 and 9."""
    concentration, dependence, sectors = job.tables(MAIN, "table_06", "table_07", "table_09")
    results = read_measures(job)
    curves = {name: results[slug(case)] for name, case in job.config.cases.dependence.items()}
    charts = [
        figures.var_by_case(dependence),
        figures.loss_tails(dependence, curves, job.config.alpha),
        figures.concentration_gap(concentration),
        figures.sector_shares(sectors, job.read("portfolio").groupby("sector")["weight"].sum()),
    ]
    job.write_charts(MAIN, charts)


@house_style()
def bootstrap(job: Job) -> None:
    """Draw the figure of Table 11."""
    job.write_charts(MAIN, [figures.bootstrap_intervals(*job.tables(MAIN, "table_11"))])


@house_style()
def comparison(job: Job) -> None:
    """Draw the computed cells against the printed ones."""
    scorecard = score(MAIN, job.tables(MAIN), job.origin)
    job.write_charts(MAIN, [computed_against_printed(scorecard, job.origin)])
