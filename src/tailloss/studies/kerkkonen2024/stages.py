"""The tables and figures of Kerkkonen (2024)."""

from tailloss.pipeline.job import Job
from tailloss.present.chart import house_style
from tailloss.studies.kerkkonen2024.figures import make_charts
from tailloss.studies.kerkkonen2024.tables import make_tables, read_samples


def tables(job: Job) -> None:
    """Write the tables."""
    samples = read_samples(job.config, job.origin)
    for note in samples.notes:
        job.say(note)
    job.write_tables("kerkkonen2024", make_tables(samples))


@house_style()
def figures(job: Job) -> None:
    """Draw the figures."""
    job.write_charts("kerkkonen2024", make_charts(read_samples(job.config, job.origin)))
