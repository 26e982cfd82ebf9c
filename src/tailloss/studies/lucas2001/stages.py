"""The tables and figures of Lucas et al. (2001)."""

from tailloss.pipeline.job import Job
from tailloss.present.chart import house_style
from tailloss.studies.lucas2001.convergence import convergence_gaps, convergence_table
from tailloss.studies.lucas2001.figures import make_charts
from tailloss.studies.lucas2001.tables import make_tables


def tables(job: Job) -> None:
    """Write the tables of the limit law."""
    job.write_tables("lucas2001", make_tables())


def convergence(job: Job) -> None:
    """Run the simulation behind Figure 7."""
    size = job.config.convergence
    gaps = convergence_gaps(size.runs, size.scenarios, job.config.seed)
    job.write("convergence", gaps)
    job.write_tables("lucas2001", [convergence_table(gaps, size.runs, size.scenarios)])


@house_style()
def figures(job: Job) -> None:
    """Draw the figures."""
    job.write_charts("lucas2001", make_charts(job.read("convergence")))
