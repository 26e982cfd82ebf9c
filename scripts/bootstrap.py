"""Table 11."""

from itertools import groupby

import pandas as pd

from tailloss.config.cases import Case
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_measures, read_sample, stages_in
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.finite import bootstrap_table


def main(job: Job) -> None:
    by_case = groupby(stages_in(job, "bootstrap"), lambda part: part.rpartition(".")[0])
    replicates = {
        name: pd.concat(job.read(f"bootstrap/{p}") for p in parts) for name, parts in by_case
    }
    cases = {name: case and Case(**case) for name, case in job.task["cases"].items()}
    scenarios = job.config.bootstrap.scenarios
    table = bootstrap_table(
        read_sample(job), cases, read_measures(job), replicates, job.config.alpha, scenarios
    )
    job.write_tables(MAIN, [table])
