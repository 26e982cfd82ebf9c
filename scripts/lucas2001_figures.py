"""The figures of Lucas et al. (2001)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2001.figures import make_charts
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    job.write_charts("lucas2001", make_charts(*job.tables("lucas2001", "convergence")))
