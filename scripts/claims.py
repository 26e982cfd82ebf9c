"""Test the thesis's claims on the tables."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.statements import claims_table


def main(job: Job) -> None:
    tables = job.tables(MAIN, "table_06", "table_07", "table_11")
    job.write_tables(MAIN, [claims_table(read_sample(job), tables, job.config.alpha)])
