"""The tables and figures of Lucas et al. (2003)."""

from tailloss.pipeline.job import Job
from tailloss.present.chart import house_style
from tailloss.studies.lucas2003.figures import densities
from tailloss.studies.lucas2003.tables import make_tables


def tables(job: Job) -> None:
    """Write the tables."""
    job.write_tables("lucas2003", make_tables(job.config.seed))


@house_style()
def figures(job: Job) -> None:
    """Draw the figures."""
    job.write_charts("lucas2003", [densities()])
