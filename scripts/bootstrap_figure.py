"""The figure of Table 11."""

from tailloss.pipeline.job import Job
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.figures import bootstrap_intervals
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    job.write_charts(MAIN, [bootstrap_intervals(*job.tables(MAIN, "table_11"))])
