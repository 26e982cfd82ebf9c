"""Every printed cell beside the computed one."""

import pandas as pd

from tailloss.errors import InputError
from tailloss.output.frames import write_frame
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPLICATION, SCORECARD
from tailloss.studies.replication.scorecard import score, summary_table


def main(job: Job) -> None:
    if not job.task["studies"]:
        raise InputError(
            "A holdings file has no scorecard: only two exports can be set beside the thesis."
        )
    cards = [score(name, job.tables(name), job.origin) for name in job.task["studies"]]
    scorecard = pd.concat(cards, ignore_index=True)
    write_frame(job.staging / SCORECARD, scorecard)
    job.write("scorecard", scorecard)
    job.write_tables(REPLICATION, [summary_table(scorecard, job.origin)])
