"""Read and check the user's matrix of sector correlations."""

import pandas as pd

from tailloss.pipeline.job import Job
from tailloss.reading.market import read_correlation


def main(job: Job) -> None:
    matrix = pd.DataFrame()
    if paths := job.config.inputs.paths("sector_correlation"):
        matrix = read_correlation(paths, job.config.reading.sector_correlation, job.config.limits)
    job.write("sector_correlation", matrix)
