"""Small portfolios for tests."""

import io

import numpy as np
import pandas

import tailloss as tl


def make_book(ead, pd, lgd=0.6, **columns):
    n = len(ead)
    columns = {"ead": ead, "pd": pd, "lgd": lgd, **columns}
    return tl.Portfolio(
        issuer=[f"Issuer {i}" for i in range(n)],
        **{name: np.broadcast_to(values, n) for name, values in columns.items()},
    )


def random_book(n, seed=0, median_pd=0.01, **columns):
    rng = np.random.default_rng(seed)
    pd = np.minimum(median_pd * np.exp(rng.standard_normal(n)), 0.6)
    sector = [f"Sector {i % 3}" for i in range(n)]
    return make_book(
        np.exp(rng.standard_normal(n)), pd, rng.uniform(0.3, 0.8, n), sector=sector, **columns
    )


_READ = {}


def read_text(text, **settings):
    """A portfolio cannot be changed, so the tests share those of one text."""
    key = text, repr(settings)
    if key not in _READ:
        _READ[key] = tl.read_portfolio(pandas.read_csv(io.StringIO(text)), **settings)
    return _READ[key]
