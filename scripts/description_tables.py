"""Tables 3 and 4, and the account of the rows."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.audit import account_table, fallback_table
from tailloss.studies.kerkkonen2026.description import coverage_table, portfolio_table


def main(job: Job) -> None:
    sample, universe = read_sample(job), None
    if job.has("universes"):
        universes = job.read("universes")
        universe = universes[universes["method"] == job.details("universes")["method"]]
    tables = [
        coverage_table(sample, universe),
        portfolio_table(sample, universe),
        account_table(sample, job.read("account"), job.details("account")["notes"]),
        fallback_table(sample, job.read("fallback")),
    ]
    job.write_tables(MAIN, tables)
