"""The tables of Lucas et al. (2002)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2002.tables import make_tables


def main(job: Job) -> None:
    job.write_tables("lucas2002", make_tables())
