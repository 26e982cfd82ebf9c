"""Tables 6 and 7, and the figures that the thesis quotes."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_measures, read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.finite import concentration_table, dependence_table
from tailloss.studies.kerkkonen2026.statements import quoted_table


def main(job: Job) -> None:
    sample, results, cases, alpha = (
        read_sample(job),
        read_measures(job),
        job.config.cases,
        job.config.alpha,
    )
    tables = [
        concentration_table(sample, cases.concentration, results, alpha),
        dependence_table(sample, cases.dependence, results, alpha),
        quoted_table(sample, results, alpha),
    ]
    job.write_tables(MAIN, tables)
