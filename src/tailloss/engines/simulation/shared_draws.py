"""Simulate several books on shared draws, so that their differences are precise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailloss.arrays import Floats, Integers
from tailloss.core.computation import DEFAULT_LEVEL, Computation, computation_of
from tailloss.core.model import Model, has_sector_factors, sector_factors
from tailloss.core.portfolio import Portfolio
from tailloss.engines.simulation.chunks import chunk_sizes
from tailloss.engines.simulation.custom import CustomSampler
from tailloss.engines.simulation.engine import (
    block_size,
    draw,
)
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.pilot import PLAIN_SHARE, find_proposal
from tailloss.engines.simulation.proposal import Component, Proposal
from tailloss.engines.simulation.result import (
    SimulatedLoss,
    influence_on_es,
    influence_on_mean,
    influence_on_var,
    standard_error,
)
from tailloss.engines.simulation.sampler import LadderSampler, Sampler, sampler_for
from tailloss.engines.support import require_support
from tailloss.errors import InputError

_LIKE_TILT = 1.5  # a book whose own tilt differs by a larger factor keeps it


@dataclass(frozen=True)
class SharedLosses:
    """A loss for each book, and the standard errors of sums of their measures.

    Each measure is a share of its own book's EAD, and is multiplied by its coefficient:
    ``[-1, 1]`` gives the error of a change, and the EADs with those signs give it in money.
    """

    losses: tuple[SimulatedLoss, ...]

    def el_error(self, coefficients: ArrayLike) -> float:
        """The standard error of a weighted sum of the expected losses."""
        return _combined(coefficients, [influence_on_mean(loss) for loss in self.losses])

    def var_error(self, coefficients: ArrayLike, alpha: float = DEFAULT_LEVEL) -> float:
        """The standard error of a weighted sum of the VaRs."""
        influences = [influence_on_var(loss, alpha) for loss in self.losses]
        return _combined(coefficients, influences)

    def es_error(self, coefficients: ArrayLike, alpha: float = DEFAULT_LEVEL) -> float:
        """The standard error of a weighted sum of the expected shortfalls."""
        influences = [influence_on_es(loss, alpha) for loss in self.losses]
        return _combined(coefficients, influences)


def simulate_on_shared_draws(
    books: Sequence[Portfolio],
    model: Model | Sequence[Model],
    identities: Sequence[ArrayLike] | None = None,
    **sampling: Any,
) -> SharedLosses:
    """Give every book the same factors, and an obligor the same own shock in each.

    `identities` numbers each book's obligors in the union; by default equal names are one obligor.
    `model` may be one for each book, if they agree on sectors, `nu` and whether spreads move.
    `sampling` has the fields of a `Computation`.
    """
    models = [model] * len(books) if isinstance(model, Model) else list(model)
    if not books or len(models) != len(books):
        raise InputError("Shared draws need at least one book, and a model for each.")
    for book, own_model in zip(books, models, strict=True):
        require_support("simulate", book, own_model)
    computation = computation_of(**sampling)
    scenarios, threads = computation.scenarios, computation.threads
    numbers = _identities(books, identities)
    shared = zip(_shared_factors(books, models), numbers, strict=True)
    latents = [
        LatentBook(book, own_model, *own)
        for book, own_model, own in zip(books, models, shared, strict=True)
    ]
    if len({latent.factor_map.dimension for latent in latents}) > 1:
        raise InputError("Books on shared draws must all have spread risk, or none of them.")
    seed, block = computation.seed, block_size(scenarios)
    samplers: Sequence[Sampler]
    if models[0].custom is None:
        samplers = _samplers(latents, computation, block)
    else:
        union = 1 + max(int(own.max()) for own in numbers)
        pairs = zip(latents, numbers, strict=True)
        samplers = [CustomSampler(latent, (seed, 0), block, own, union) for latent, own in pairs]
    losses = (
        SimulatedLoss(sampler, draw(sampler, chunk_sizes(scenarios), threads), threads)
        for sampler in samplers
    )
    return SharedLosses(tuple(losses))


def _samplers(latents: list[LatentBook], computation: Computation, block: int) -> list[Sampler]:
    """One mixture that covers every book's tail, and for like books the same tilt in money."""
    alpha, seed = computation.alpha, computation.seed
    aimed = latents if computation.sampling == "importance" else []
    proposals = [(latent, find_proposal(latent, alpha, seed)) for latent in aimed]
    fitted = [(latent, proposal) for latent, proposal in proposals if proposal]
    if not fitted:
        return [LadderSampler(latent, (seed, 0), block) for latent in latents]
    shifted: list[Component] = []
    for _, proposal in fitted:
        for part in proposal.components[1:]:
            _merge(shifted, replace(part, share=part.share / len(fitted)))
    components = (Component(PLAIN_SHARE, fitted[0][1].components[0].direction), *shifted)
    repeats = min(proposal.repeats for _, proposal in fitted)
    is_granular = len(fitted) == len(proposals) and all(own.is_granular for _, own in fitted)
    per_money = np.median([own.tilt / latent.book.total_ead for latent, own in fitted])
    samplers: list[Sampler] = []
    for latent, own in proposals:
        tilt = float(per_money * latent.book.total_ead)
        if own and not own.tilt / _LIKE_TILT <= tilt <= own.tilt * _LIKE_TILT:
            tilt = own.tilt
        proposal = Proposal(components, tilt, repeats, is_granular)
        samplers.append(sampler_for(latent, proposal, (seed, 0), block))
    return samplers


def _merge(components: list[Component], new: Component) -> None:
    """Add a component, or its share to a like one: few components keep the sample even."""
    for place, old in enumerate(components):
        gap = np.linalg.norm(old.distance * old.direction - new.distance * new.direction)
        if old.tilted == new.tilted and gap < min(old.along, new.along):
            components[place] = replace(old, share=old.share + new.share)
            return
    components.append(new)


def _shared_factors(
    books: Sequence[Portfolio], models: list[Model]
) -> list[tuple[Integers, Floats]]:
    """Each book's factors, numbered among the sectors of all books."""
    ties = {
        Model(global_share=own.global_share, sector_correlation=own.sector_correlation, nu=own.nu)
        for own in models
    }
    if len(ties) > 1:
        raise InputError("Models on shared draws must have the same sector factors and nu.")
    own_factors = [sector_factors(book, own) for book, own in zip(books, models, strict=True)]
    if not has_sector_factors(models[0]):
        return own_factors
    sectors = [np.asarray(book.sector) for book in books]
    names = np.unique(np.concatenate(sectors))
    ones = np.ones(len(names))
    union = Portfolio(issuer=names, sector=names, ead=ones, pd=ones, lgd=ones)
    correlation = sector_factors(union, models[0])[1]
    return [(np.searchsorted(names, sector), correlation) for sector in sectors]


def _identities(books: Sequence[Portfolio], given: Sequence[ArrayLike] | None) -> list[Integers]:
    if given is None:
        names = np.concatenate([book.issuer.astype(str) for book in books])
        ends = np.cumsum([len(book) for book in books])
        given = np.split(np.unique(names, return_inverse=True)[1], ends[:-1])
    identities = [np.array(numbers, dtype=np.int64) for numbers in given]
    sizes = [(len(numbers), len(np.unique(numbers))) for numbers in identities]
    if sizes != [(len(book), len(book)) for book in books]:
        raise InputError("On shared draws each obligor of a book needs an identity of its own.")
    return identities


def _combined(coefficients: ArrayLike, influences: list[Floats]) -> float:
    weights = np.asarray(coefficients, dtype=float)
    if weights.shape != (len(influences),):
        raise InputError(f"coefficients must have a number for each of {len(influences)} books.")
    return standard_error(np.einsum("b,bk->k", weights, np.array(influences)))
