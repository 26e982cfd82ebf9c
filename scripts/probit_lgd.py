"""A form of state LGD, as a model of one's own: each LGD moves with the factor of its PD."""

import numpy as np
from scipy.special import ndtr, ndtri

import tailloss as tl


def probit_lgd(
    book: tl.Portfolio, rng: np.random.Generator, n: int, sensitivity: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return PDs and LGDs under one Gaussian factor. Over all scenarios both keep their means."""
    factor = rng.standard_normal((n, 1))
    pds = ndtr((ndtri(book.pd) - np.sqrt(book.rho) * factor) / np.sqrt(1 - book.rho))
    lgds = ndtr(ndtri(book.lgd) * np.sqrt(1 + sensitivity**2) - sensitivity * factor)
    return pds, lgds
