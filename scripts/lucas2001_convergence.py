"""The simulation behind Figure 7 of Lucas et al. (2001)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2001.convergence import convergence_table


def main(job: Job) -> None:
    size = job.config.convergence
    job.write_tables("lucas2001", [convergence_table(size.runs, size.scenarios, job.config.seed)])
