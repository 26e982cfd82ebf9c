"""The tables of the main study that gather its simulations."""

from itertools import groupby

import pandas as pd

from tailloss.config.cases import Case
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import names_in, read_measures, read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026 import finite, statements


def monte_carlo(job: Job) -> None:
    """Write Tables 6 and 7, and the figures that the thesis quotes."""
    sample = read_sample(job)
    results = read_measures(job)
    alpha = job.config.alpha
    tables = [
        finite.concentration_table(sample, job.config.cases.concentration, results, alpha),
        finite.dependence_table(sample, job.config.cases.dependence, results, alpha),
        statements.quoted_table(sample, results, alpha),
    ]
    job.write_tables(MAIN, tables)


def bootstrap(job: Job) -> None:
    """Write Table 11."""
    by_case = groupby(names_in(job, "bootstrap"), lambda part: part.rpartition(".")[0])
    replicates = {
        name: pd.concat(job.read(f"bootstrap/{part}") for part in parts) for name, parts in by_case
    }
    cases = {name: case and Case(**case) for name, case in job.params["cases"].items()}
    scenarios = job.config.bootstrap.scenarios
    table = finite.bootstrap_table(
        read_sample(job), cases, read_measures(job), replicates, job.config.alpha, scenarios
    )
    job.write_tables(MAIN, [table])


def claims(job: Job) -> None:
    """Test the thesis's claims on the tables."""
    tables = job.tables(MAIN, "table_06", "table_07", "table_11")
    job.write_tables(MAIN, [statements.claims_table(read_sample(job), tables, job.config.alpha)])
