"""A Clayton copula, as a model of one's own. Its defaults cluster more than Gaussian ones."""

import numpy as np

import tailloss as tl


def clayton(book: tl.Portfolio, rng: np.random.Generator, n: int, theta: float) -> np.ndarray:
    """Return each issuer's PD in n scenarios, given a gamma frailty that they all share."""
    frailty = rng.gamma(1 / theta, size=(n, 1))
    with np.errstate(divide="ignore"):  # a PD of 0 stays 0
        return np.exp(-np.maximum(frailty, 1e-300) * (book.pd**-theta - 1))
