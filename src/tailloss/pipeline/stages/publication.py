"""The scorecard and the workbook, which gather the studies of a run."""

import pandas as pd

from tailloss.errors import InputError
from tailloss.output.frames import write_frame
from tailloss.output.workbook import write_workbook
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPLICATION, SCORECARD, WORKBOOK
from tailloss.studies.replication.scorecard import score, summary_table


def scorecard(job: Job) -> None:
    """Set every printed cell beside the computed one."""
    if not job.params["studies"]:
        raise InputError(
            "A holdings file has no scorecard: only two exports can be set beside the thesis."
        )
    cards = [score(name, job.tables(name), job.origin) for name in job.params["studies"]]
    cells = pd.concat(cards, ignore_index=True)
    write_frame(job.output(SCORECARD), cells)
    job.write("scorecard", cells)
    job.write_tables(REPLICATION, [summary_table(cells, job.origin)])


def workbook(job: Job) -> None:
    """Write every table into one workbook."""
    tables = {name: job.tables(name) for name in job.params["studies"]}
    if evidence := job.params["evidence"]:
        tables[REPLICATION] = job.tables(REPLICATION, *evidence)
    write_workbook(job.output(WORKBOOK), tables)
