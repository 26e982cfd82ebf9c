"""The report, as one HTML file."""

from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPORT
from tailloss.pipeline.stored_results import read_results
from tailloss.report.page import render
from tailloss.storage import write_text
from tailloss.studies.replication.sections import replication_page


def main(job: Job) -> None:
    write_text(job.staging / REPORT, render(replication_page(read_results(job))))
