"""The figures of Lucas et al. (2003)."""

from tailloss.output.figure import house_style
from tailloss.pipeline.job import Job
from tailloss.studies.lucas2003.figures import densities


@house_style()
def main(job: Job) -> None:
    job.write_charts("lucas2003", [densities()])
