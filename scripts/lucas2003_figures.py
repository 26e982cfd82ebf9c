"""The figures of Lucas et al. (2003)."""

from tailloss.pipeline.job import Job
from tailloss.studies.lucas2003.figures import densities
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    job.write_charts("lucas2003", [densities()])
