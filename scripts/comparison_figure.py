"""The main study's computed cells against the printed ones."""

from tailloss.output.figure import house_style
from tailloss.pipeline.job import Job
from tailloss.studies.catalogue import MAIN
from tailloss.studies.comparison_figure import computed_against_printed
from tailloss.studies.scorecard import score


@house_style()
def main(job: Job) -> None:
    scorecard = score(MAIN, job.tables(MAIN), job.origin)
    job.write_charts(MAIN, [computed_against_printed(scorecard, job.origin)])
