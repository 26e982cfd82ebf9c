"""The expected loss on ladders, which needs no sampling."""

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.ladders import Ladders
from tailloss.valuation.revaluation import distinct_rows

# Where the nodes are no values of the factor, these are. Simpson's rule allows for a kink at 0.
_FACTORS = np.linspace(-6, 6, 49)
_SIMPSON = 1 + np.arange(len(_FACTORS)) % 2
_SCALE_NODES = 24  # of the t-copula's scale, by Gauss and Hermite's rule in its normal score


def expected_weights(
    ladders: Ladders, rho: Floats, loading: Floats, nu: float | None
) -> tuple[Floats, Floats | None]:
    """Return the weights with which `Ladders.split` gives the expected loss.

    Spreads widen when downgrades are many, so a step's weight differs from node to node.

    Parameters
    ----------
    rho, loading
        Of each obligor: its asset correlation, and its factor's correlation with the global one.
    nu
        The t-copula's degrees of freedom, if any.
    """
    probability = ladders.probability
    if (spread := ladders.spread) is None:
        return probability, None
    factors, rule = (spread.nodes, 1) if spread.size_at is None else (_FACTORS, _SIMPSON)
    density = np.exp(-(factors**2) / 2) * rule
    density = density / density.sum()
    correlation = (spread.correlation * np.sqrt(rho) * loading)[ladders.obligor]
    if ladders.survivors is not None:  # one loading stands in for two, which is close but not exact
        correlation = spread.correlation * loading[ladders.obligor] * ladders.survivors.loading
    first, kind = distinct_rows(ladders.cumulative, correlation)
    given = cumulative_given(ladders.cumulative[first], correlation[first], factors, nu)
    # The quadrature gives only the dependence on the factor: the steps keep their probabilities.
    given += (ladders.cumulative[first] - given @ density)[:, None]
    nearest, cubic = spread.interpolation(factors)
    on_nodes = np.zeros((len(factors), len(spread.nodes)))
    np.put_along_axis(on_nodes, nearest[:, None] + np.arange(4), cubic, axis=1)
    cumulative = np.einsum("kf,fn->kn", given * density, on_nodes)[kind]
    weights = np.diff(cumulative, axis=0, prepend=0)
    weights[ladders.first_step[:-1]] = cumulative[ladders.first_step[:-1]]
    return probability, weights


def cumulative_given(
    cumulative: Floats, correlation: Floats, nodes: Floats, nu: float | None
) -> Floats:
    """Return the probability of each step or a worse one, at each value of a normal factor."""
    scales = np.ones(1)
    weights = np.ones(1)
    threshold = special.ndtri(cumulative)
    if nu is not None:
        scores, weights = np.polynomial.hermite_e.hermegauss(_SCALE_NODES)
        scales = np.sqrt(2 * special.gammaincinv(nu / 2, special.ndtr(scores.clip(max=8))) / nu)
        threshold = np.where(cumulative < 1, special.stdtrit(nu, cumulative), np.inf)
    own = np.sqrt(1 - correlation**2)
    shift = np.outer(correlation / own, nodes)
    given = np.zeros(shift.shape)
    for scale, weight in zip(scales, weights / weights.sum(), strict=True):
        given += weight * special.ndtr((scale * threshold / own)[:, None] - shift)
    return given
