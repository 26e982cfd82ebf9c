"""What some cases need beyond the portfolio."""

import pandas as pd

from tailloss.calibration.pca import principal_components
from tailloss.inputs.market import read_correlation, read_prices
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import listing
from tailloss.present.pca import pca_table


def pca(job: Job) -> None:
    """Find the correlation matrix of weekly returns, and its principal components."""
    config = job.config
    components = None
    notes: list[str] = []
    skipped = pd.DataFrame(columns=["file", "row", "reason"])
    if paths := job.files("prices"):
        prices = read_prices(paths, config.reading.prices, config.limits)
        components, window_notes = principal_components(
            prices.frame, config.pca.start, config.pca.end
        )
        notes = [*prices.choices, *window_notes]
        skipped = prices.skipped
        job.say("\n".join(notes))
    window = components and {
        "weeks": components.weeks,
        "start": components.start,
        "end": components.end,
    }
    job.write("pca", components.correlation if components else pd.DataFrame(), window=window)
    job.write_list(listing("excluded_prices"), skipped)
    job.write_tables(MAIN, [pca_table(components, job.origin, notes)])


def sector_correlation(job: Job) -> None:
    """Read and check the user's matrix of sector correlations."""
    matrix = pd.DataFrame()
    if paths := job.files("matrix"):
        matrix = read_correlation(paths, job.config.reading.sector_correlation, job.config.limits)
    job.write("sector_correlation", matrix)
