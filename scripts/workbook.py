"""Every table, as one workbook."""

from tailloss.output.workbook import write_workbook
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import WORKBOOK


def main(job: Job) -> None:
    write_workbook(job.staging / WORKBOOK, {name: job.tables(name) for name in job.task["studies"]})
