"""The tables and figures of Lucas et al. (2002)."""

from tailloss.pipeline.job import Job
from tailloss.present.chart import house_style
from tailloss.studies.lucas2002.figures import make_charts
from tailloss.studies.lucas2002.tables import make_tables


def tables(job: Job) -> None:
    """Write the tables."""
    job.write_tables("lucas2002", make_tables())


@house_style()
def figures(job: Job) -> None:
    """Draw the figures."""
    job.write_charts("lucas2002", make_charts())
