"""Figure 1."""

from tailloss.pipeline.job import Job
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.figures import scree
from tailloss.tables.chart import house_style


@house_style()
def main(job: Job) -> None:
    job.write_charts(MAIN, [scree(*job.tables(MAIN, "pca"))])
