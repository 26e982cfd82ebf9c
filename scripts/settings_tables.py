"""Tables 1 and 2."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_components
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.settings import lgd_table, settings_table


def main(job: Job) -> None:
    settings = settings_table(job.config, read_components(job), job.origin, job.task["holdings"])
    job.write_tables(MAIN, [lgd_table(job.config, job.origin), settings])
