"""The CPU time and memory of a default run on 50,000 issuers."""

import tempfile
from pathlib import Path

from tailloss.config.loading import default_config
from tailloss.resources import STAND_IN
from tests.benchmarks.job import benchmark_book
from tests.benchmarks.timing import show
from tests.benchmarks.workflow import ROOT, show_parts, timed_run, warm_up


def main(issuers=50_000):
    """A default run on holdings. With prices and known sectors, every case is computed."""
    holdings = benchmark_book(issuers).to_frame().drop(columns="weight")
    sectors = dict(zip(holdings["sector"].unique(), default_config().pca.sector_etfs, strict=False))
    holdings["sector"] = holdings["sector"].map(sectors)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holdings.to_parquet(folder / "holdings.parquet")
        files = (
            "--portfolio",
            folder / "holdings.parquet",
            "--prices",
            STAND_IN / "sector_prices.csv",
        )
        warm_up(ROOT, folder / "warm-up")
        cost = timed_run(ROOT, folder / "large", *files)
        title = f"The default run on {issuers:,} issuers, in {cost.wall:.0f} s of wall time"
        show(title, f"{cost.cpu:.0f} s")
        show_parts(folder / "large", cost)
        show("  memory of the largest process", f"{cost.peak:.1f} GB")
