"""The figures of Lucas et al. (2002)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2002.figures import make_charts
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    job.write_charts("lucas2002", make_charts())
