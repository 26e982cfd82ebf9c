"""Two samples of five-year PDs, since Tables 1 and 2 of Kerkkonen (2024) cannot describe one."""

import numpy as np
import pandas as pd
from scipy import special, stats

from tailloss.arrays import Floats
from tailloss.published import printed_input
from tailloss.standin.solver import fit
from tailloss.standin.targets import Targets


def make_five_year_pds(targets: Targets, rng: np.random.Generator) -> list[pd.DataFrame]:
    """One sample fitted to Table 1, and one whose annual PDs are fitted to Table 2."""
    ends = [targets[f"1:stat={name}"].value for name in ("min", "median", "max")]
    quartiles = printed_input("kerkkonen2024_pd_quantiles")["annual_pd_percent"].to_numpy() / 100
    samples = (
        _sample(targets, "1", ends, rng),
        1 - (1 - _sample(targets, "2", list(quartiles), rng)) ** 5,
    )
    names = [f"Synthetic entity {number + 1}" for number in range(len(samples[0]))]
    return [pd.DataFrame({"Name": names, "Five-Year PD (%)": (100 * x).round(8)}) for x in samples]


def _sample(
    targets: Targets, table: str, quantiles: list[float], rng: np.random.Generator
) -> Floats:
    n = int(targets[f"{table}:stat=n"].value)
    places = np.linspace(0, n - 1, len(quantiles))
    logs = np.log(quantiles)
    ranks = np.sort(np.clip(np.arange(n) + rng.uniform(-1, 1, n), 0.1, n - 1.1))
    scores, knots = (special.ndtri((x + 3) / (n + 5)) for x in (ranks, places))
    start = np.interp(scores, knots, logs)
    band = np.minimum(np.searchsorted(places, np.arange(n), side="right"), len(places) - 1)
    low = logs[band - 1]
    high = logs[band]
    start = np.clip(start, low + 0.002, high - 0.002)
    for place, value in zip(places, logs, strict=True):
        pinned = [int(np.floor(place)), int(np.ceil(place))]
        start[pinned] = low[pinned] = high[pinned] = value

    def misses(points: Floats) -> Floats:
        x = np.exp(points)
        cells = {
            "mean": x.mean(axis=1),
            "stdev": stats.sem(x, axis=1),
            "skewness": stats.skew(x, axis=1, bias=False),
            "kurtosis": stats.kurtosis(x, axis=1, bias=False),
        }
        wanted = {name: targets[f"{table}:stat={name}"] for name in cells}
        return np.column_stack([(cells[k] - t.value) / t.tolerance for k, t in wanted.items()])

    return rng.permutation(np.exp(fit(misses, start, (low, high), steps=400, goal=0.3)))
