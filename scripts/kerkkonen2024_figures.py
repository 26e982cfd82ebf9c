"""The figures of Kerkkonen (2024)."""

from tailloss.pipeline.job import Job
from tailloss.studies.kerkkonen2024.figures import make_charts
from tailloss.studies.kerkkonen2024.tables import read_samples
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    job.write_charts("kerkkonen2024", make_charts(read_samples(job.config, job.origin)))
