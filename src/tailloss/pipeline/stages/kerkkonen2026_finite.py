"""The tables of the main study that gather its simulations."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stages.kerkkonen2026_results import read_bootstrap
from tailloss.pipeline.stored import read_case_results, read_sample, read_universe
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.bootstrap import bootstrap_table
from tailloss.studies.kerkkonen2026.claim import claims_table
from tailloss.studies.kerkkonen2026.claims import thesis_claims
from tailloss.studies.kerkkonen2026.finite import concentration_table, dependence_table
from tailloss.studies.kerkkonen2026.quoted import quoted_table
from tailloss.studies.kerkkonen2026.results import concentration_rows, dependence_rows


def monte_carlo(job: Job) -> None:
    """Write Tables 6 and 7, and the figures that the thesis quotes."""
    sample = read_sample(job)
    results = read_case_results(job)
    alpha = job.config.alpha
    portfolios = concentration_rows(job.config.cases.concentration, results)
    models = dependence_rows(job.config.cases.dependence, results)
    tables = [
        concentration_table(sample, portfolios, alpha, job.params["scored"]),
        dependence_table(sample, models, alpha, job.params["scored"]),
        quoted_table(sample, results, alpha),
    ]
    job.write_tables(MAIN, tables)


def bootstrap(job: Job) -> None:
    """Write Table 11."""
    sample = read_sample(job)
    rows = read_bootstrap(job, sample)
    scenarios = job.config.bootstrap.scenarios
    table = bootstrap_table(sample, rows, job.config.alpha, scenarios, job.params["scored"])
    job.write_tables(MAIN, [table])


def claims(job: Job) -> None:
    """Test the thesis's claims."""
    sample = read_sample(job)
    alpha = job.config.alpha
    tested = thesis_claims(
        sample, read_case_results(job), read_bootstrap(job, sample), read_universe(job), alpha
    )
    job.write_tables(MAIN, [claims_table(tested, job.origin, sample.meaning(alpha))])
