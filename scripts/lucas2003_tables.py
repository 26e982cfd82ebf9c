"""The tables of Lucas et al. (2003)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2003.tables import make_tables


def main(job: Job) -> None:
    job.write_tables("lucas2003", make_tables(job.config.seed))
