"""Books that are neither small nor smooth, on which `exact` works for seconds."""

import numpy as np

import tailloss as tl
from tests.books import make_book, random_book
from tests.valuation.books import book_of


def _top_rated(n, seed):
    rng = np.random.default_rng(seed)
    ead = np.exp(rng.standard_normal(n))
    ead[::4] *= -0.5
    rating = rng.choice(["AAA", "AA+", "AA"], n)
    return book_of(ead=ead, rating=rating, maturity=rng.uniform(2, 12, n), coupon=0.04)


AWKWARD = {
    "20 top-rated names, shorts, one-month migration": (
        _top_rated(20, seed=2),
        tl.Model(migration=tl.Migration(), horizon=1 / 12),
    ),
    "17 names, nu = 1, sectors, rho = 0.9": (
        random_book(17, median_pd=0.003),
        tl.Model(nu=1, global_share=0.5, rho=0.9),
    ),
    "2,000 uneven names, a PD of 1e-5": (
        make_book(np.exp(1.5 * np.random.default_rng(0).standard_normal(2000)), 1e-5),
        tl.Model(),
    ),
}
