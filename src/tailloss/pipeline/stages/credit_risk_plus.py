"""The table beside Table 7, which compares CreditRisk+ with the Gaussian model."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_sample
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.credit_risk_plus import credit_risk_plus_table


def table(job: Job) -> None:
    """Write the table."""
    job.write_tables(MAIN, [credit_risk_plus_table(read_sample(job), job.config.alpha)])
