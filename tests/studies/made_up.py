"""Results with chosen values, so that a test needs no simulation."""

import numpy as np
import pandas as pd

import tailloss as tl
from tailloss.analysis.case_figures import CaseFigures
from tailloss.config.case_names import slug
from tailloss.config.loading import default_config
from tailloss.present.book.sample import Sample

BOOK = tl.Portfolio(issuer=["A", "B"], ead=[1, 3], pd=[0.01, 0.02], lgd=[0.5, 0.6])
SAMPLE = Sample(BOOK, "stand-in", pd.DataFrame({"pd_mean": BOOK.pd}))
TAIL_SCALE = 0.01  # of the exponential law behind each loss curve


def measures(var=0.03, **others):
    tails = np.geomspace(0.3, 0.001 / 30, 120)
    curve = {"curve_tails": list(tails), "curve_losses": list(-TAIL_SCALE * np.log(tails))}
    sizes = {"issuers": 2, "top10": 1.0, "hhi": 0.625, "global_share": 0.5, "scenarios": 1000}
    values = {"el": 0.0016, "var": var, "es": 0.04, "lgd_on_default": 1, "tail_lgd_on_default": 1}
    errors = {f"{name}_error": 1e-5 for name in values}
    return CaseFigures(**curve | sizes | values | errors | {"asrf_var": 0.02} | others)


def default_results(**by_name):
    """A result for each default case of Tables 6 and 7, with those given by case name."""
    config = default_config().cases
    cases = {**config.concentration, **config.dependence}
    results = {slug(case): measures() for case in cases.values()}
    return results | {slug(cases[name]): result for name, result in by_name.items()}
