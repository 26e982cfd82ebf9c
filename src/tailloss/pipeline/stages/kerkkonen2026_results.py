"""The typed results of the main study, from a job's inputs."""

from itertools import groupby

import pandas as pd

from tailloss.book.sample import Sample
from tailloss.config.cases import Case
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import names_in, read_case_results
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow, bootstrap_rows


def read_bootstrap(job: Job, sample: Sample) -> list[BootstrapRow]:
    """Read the rows of Table 11, for a rule with its replicates and the param `resampled`."""
    by_case = groupby(names_in(job, "bootstrap"), lambda part: part.rpartition(".")[0])
    replicates = {
        name: pd.concat(job.read(f"bootstrap/{part}") for part in parts) for name, parts in by_case
    }
    cases = {
        name: None if case is None else Case(**case)
        for name, case in job.params["resampled"].items()
    }
    return bootstrap_rows(sample, cases, read_case_results(job), replicates, job.config.alpha)
