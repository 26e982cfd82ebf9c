"""The main study's computed cells against the printed ones."""

from tailloss.pipeline.job import Job
from tailloss.studies.catalogue import MAIN
from tailloss.studies.replication.comparison_figure import computed_against_printed
from tailloss.studies.replication.scorecard import score
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    scorecard = score(MAIN, job.tables(MAIN), job.origin)
    job.write_charts(MAIN, [computed_against_printed(scorecard, job.origin)])
