"""The tables of Lucas et al. (2001)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2001.tables import make_tables


def main(job: Job) -> None:
    job.write_tables("lucas2001", make_tables())
