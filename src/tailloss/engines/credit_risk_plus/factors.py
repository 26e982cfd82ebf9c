"""Which gamma factors each issuer loads on, from the arguments of `credit_risk_plus`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError, first_few, is_real

if TYPE_CHECKING:
    import pandas as pd

Variance = float | Mapping[str, float]

_ROUNDING = 1e-6  # by which a row of weights may pass 1


@dataclass(frozen=True, eq=False)
class Factor:
    """A gamma factor of mean 1. Specific risk is one with a variance of 0."""

    variance: float
    events: Integers
    intensity: Floats  # the mean number of each that it brings


def gamma_factors(
    book: Portfolio,
    owner: Integers,
    chance: Floats,
    variance: Variance,
    weights: "pd.DataFrame | None",
) -> list[Factor]:
    """Share each event's `chance` out among the factors of its `owner`."""
    if weights is not None:
        factors = []
        for of_factor, share in _loadings(book, variance, weights):
            events = np.flatnonzero(share[owner])
            factors.append(Factor(of_factor, events, (share[owner] * chance)[events]))
        return factors
    if book.sector is None:
        if not is_real(variance) and hasattr(variance, "keys"):
            raise InputError(
                "A variance by factor needs a portfolio with sectors, or weights. Give one number."
            )
        return [Factor(_variance_of("", variance), np.arange(len(chance)), chance)]
    members: dict[str, list[int]] = {sector: [] for sector in book.sector}
    for place, sector in enumerate(book.sector[owner]):
        members[sector].append(place)
    return [
        Factor(_variance_of(sector, variance), np.array(places, np.int64), chance[places])
        for sector, places in members.items()
    ]


def _loadings(
    book: Portfolio, variance: Variance, weights: "pd.DataFrame"
) -> list[tuple[float, Floats]]:
    """Return each factor's variance, and every issuer's weight on it."""
    shares = _shares_by_issuer(book, weights)
    specific = np.maximum(1 - shares.sum(axis=1).to_numpy(), 0)
    loadings = [(_variance_of(name, variance), shares[name].to_numpy()) for name in shares]
    return [*loadings, (0.0, specific)]


def _shares_by_issuer(book: Portfolio, weights: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    if not isinstance(weights, pd.DataFrame):
        raise InputError("weights must be a DataFrame of issuers by factors.")
    if "issuer" in weights:
        weights = weights.set_index("issuer")
    weights = weights.rename(index=str)
    for labels in (weights.index, weights.columns):
        if labels.has_duplicates:
            raise InputError(f"weights names {labels[labels.duplicated()][0]} twice. Keep one.")
    names = pd.Index(book.issuer.astype(str))
    if len(missing := names[~names.isin(weights.index)]):
        raise InputError(
            f"weights lacks the issuer {first_few(missing)}. Index it by the portfolio's names, "
            "and give a row of zeros for specific risk alone."
        )
    try:
        shares = weights.loc[names].astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must hold numbers: {error}.") from error
    valid = (shares >= 0).all(axis=1) & (shares.sum(axis=1) <= 1 + _ROUNDING)
    if not valid.all():
        raise InputError(
            "weights must be 0 or more, and add up to 1 at most. They do not for "
            f"{first_few(shares.index[~valid])}."
        )
    return shares


def _variance_of(factor: str, variance: Variance) -> float:
    value: object = variance
    if hasattr(variance, "keys"):
        by_factor = dict(variance)  # type: ignore[arg-type]
        if factor not in by_factor:
            raise InputError(f"variance lacks the factor {factor}.")
        value = by_factor[factor]
    if not (is_real(value) and 0 <= value < math.inf):  # type: ignore[operator]
        raise InputError(f"variance must be 0 or more and finite, not {value}.")
    return float(value)  # type: ignore[arg-type]
