"""The correlation matrix of weekly returns, and its principal components."""

import pandas as pd

from tailloss.calibration.pca import principal_components
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import listing
from tailloss.reading.market import read_prices
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.settings import pca_table


def main(job: Job) -> None:
    config, found, notes = job.config, None, []
    skipped = pd.DataFrame(columns=["file", "row", "reason"])
    if paths := config.inputs.paths("prices"):
        prices = read_prices(paths, config.reading.prices, config.limits)
        found, notes = principal_components(prices.frame, config.pca.start, config.pca.end)
        notes, skipped = [*prices.notes, *notes], prices.skipped
        job.say("\n".join(notes))
    window = found and {"weeks": found.weeks, "start": found.start, "end": found.end}
    job.write("pca", found.correlation if found else pd.DataFrame(), window=window)
    job.write_list(listing("excluded_prices"), skipped)
    job.write_tables(MAIN, [pca_table(found, job.origin, notes)])
