"""Give each instrument the LGD of its seniority."""

from tailloss.assembly.seniority import map_lgd
from tailloss.pipeline.job import Job


def main(job: Job) -> None:
    job.write("lgd", map_lgd(job.read("bond_rows"), job.config.lgd.grid))
