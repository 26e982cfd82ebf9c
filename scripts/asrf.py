"""Tables 5 and 8 to 10, and the two matching methods compared."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026 import audit, limit


def main(job: Job) -> None:
    sample, cases, alpha = read_sample(job), job.config.cases, job.config.alpha
    universes = job.read("universes") if job.has("universes") else None
    tables = [
        limit.sensitivity_table(sample, cases.sensitivity, alpha),
        limit.issuer_table(sample, alpha),
        limit.sector_table(sample, alpha),
        limit.robustness_table(sample, cases.robustness, alpha),
        audit.matching_table(sample, universes, alpha),
    ]
    job.write_tables(MAIN, tables)
