"""Find a proposal: a first guess from the directions into the tail, then short pilot runs."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.engines.atoms import weighted_atoms
from tailloss.engines.kernels.steps import Points, tilted_moments
from tailloss.engines.simulation.directions import sector_directions, tail_directions, unit
from tailloss.engines.simulation.latent import LARGEST_TILT, NOTHING, LatentBook
from tailloss.engines.simulation.proposal import Component, Proposal
from tailloss.engines.simulation.sampler import ImportanceSampler, WeightedChunk

PLAIN_SHARE = 0.2  # for EL and the body of the law, and as a guard

_BROAD_SHARE = 0.06
_RIDGE_SHARE = 0.35  # of the shifted mass, at first
_EVEN_SHARE = 0.15  # of the shifted mass is shared evenly, so that no component is forgotten
_ROUNDS = (512, 1024)  # points of the factors, and as many again for each _COMPONENTS components
_COMPONENTS = 16
_REPEATS = 8
_TILT_POINTS = 32
_WIDER = 1.05  # a law fitted to the tail is a little too narrow for the least variance
_GRANULAR_NOISE = 0.3
_PILOT_STREAM = 1
# About how much of the factors' variance a lattice leaves, in one, two and more dimensions.
_LEFT_BY_LATTICE = (0.02, 0.05, 0.25)


def find_proposal(latent: LatentBook, alpha: float, seed: int) -> Proposal | None:
    """Aim at the level `alpha`. Return None where no loss is in doubt."""
    if latent.is_certain:
        return None
    radius = max(float(special.ndtri(alpha)), 0.5)
    proposal = _first_guess(latent, radius)
    for index, points in enumerate(_ROUNDS):
        count = _REPEATS * points * (1 + len(proposal.components) // _COMPONENTS)
        sampler = ImportanceSampler(latent, proposal, (seed, _PILOT_STREAM), _REPEATS * points)
        pilot = sampler.weighted_chunk(index, count)
        importance = _importance(pilot, 1 - alpha)
        if importance.any():
            proposal = _refit(sampler, pilot, importance)
    repeats = _repeats_for(importance, latent.factor_map.dimension)
    components = _with_broad_components(proposal.components)
    has_small_shocks = _has_small_shocks(latent, pilot, importance)
    # Tilting a long ladder is most of a scenario's cost, and there it gains nothing.
    tilt = 0.0 if has_small_shocks and latent.spread and repeats == 1 else proposal.tilt
    return Proposal(components, tilt, repeats, has_small_shocks and _only_defaults(latent))


def _with_broad_components(components: tuple[Component, ...]) -> tuple[Component, ...]:
    """The fitted ones are narrow. In each direction add one for the far tail and one for luck."""
    plain, *fitted = components
    pairs = [(part, lucky) for part, lucky in pairwise(fitted) if not part.tilted]
    total = sum(part.share + lucky.share for part, lucky in pairs)
    broad = []
    for part, lucky in pairs:
        share = _BROAD_SHARE * (part.share + lucky.share) / total
        broad.append(Component(share, part.direction, part.distance))
        broad.append(Component(share, lucky.direction, part.distance / 2, tilted=True))
    left = 1 - 2 * _BROAD_SHARE / (1 - plain.share)
    return plain, *broad, *(replace(part, share=left * part.share) for part in fitted)


def _first_guess(latent: LatentBook, radius: float) -> Proposal:
    """In each direction one component gets to the tail by the factors alone, one by bad luck."""
    nearer = 0.7 * radius
    directions = tail_directions(latent, radius)
    ridges = sector_directions(latent, directions, radius)
    on_ridges = _RIDGE_SHARE * (1 - PLAIN_SHARE) if len(ridges) else 0.0
    share = (1 - PLAIN_SHARE - on_ridges) / (2 * len(directions))
    components = [Component(PLAIN_SHARE, directions[0])]
    for direction in directions:
        components.append(Component(share, direction, radius))
        components.append(Component(share, direction, nearer, 1.2, tilted=True))
    for ridge in ridges:
        components.append(Component(on_ridges / len(ridges), ridge, 0.85 * radius, tilted=True))
    points = latent.points(latent.factor_map.at(nearer * directions[0][:, None]))

    def divergence(tilt: float) -> float:
        steps = latent.tilted(tilt)
        steps = steps._replace(loss=steps.tilt, loss_by_node=NOTHING)
        mean_tilt, _, log_normaliser = tilted_moments(steps, points)
        return float(mean_tilt[0] - log_normaliser[0])

    tilt = _tilt_for(latent, divergence, 0.3 * (radius**2 - nearer**2))
    return Proposal(tuple(components), tilt, _REPEATS)


def _importance(pilot: WeightedChunk, tail: float) -> Floats:
    """How much each scenario matters to VaR and ES, by point and repeat. It sums to 1, or is 0."""
    loss = pilot.loss.ravel()
    weight = pilot.weight.ravel()
    law = weighted_atoms(loss, weight / len(loss))
    # If the pilot hardly reached the tail, go as far as it did.
    tail = max(tail, float(law.masses[-len(loss) // 20 :].sum()))
    in_tail = weight * law.tail_share(loss, tail)
    excess = in_tail * np.maximum(loss - law.quantile(tail), 0)
    # Where VaR is the least loss, most often none, only the scenarios above it say anything.
    in_tail *= loss > law.values[0]
    if not in_tail.any():
        return np.zeros_like(pilot.loss)
    if not excess.any():
        excess = in_tail
    importance = 0.85 * in_tail / in_tail.sum() + 0.15 * excess / excess.sum()
    return importance.reshape(pilot.loss.shape)


def _refit(sampler: ImportanceSampler, pilot: WeightedChunk, importance: Floats) -> Proposal:
    """One step of expectation and maximisation on the pilot's tail scenarios."""
    proposal = sampler.proposal
    ratios = pilot.ratios[1:] + 1e-150
    tilted = proposal.tilted[1:]
    with_tilt = ratios[tilted].sum(axis=0)[:, None] * pilot.tilt_ratio
    per_ratio = importance / (ratios[~tilted].sum(axis=0)[:, None] + with_tilt)
    by_luck = (per_ratio * pilot.tilt_ratio).sum(axis=1)
    claims = ratios * np.where(tilted[:, None], by_luck, per_ratio.sum(axis=1))
    shares = (1 - _EVEN_SHARE) * claims.sum(axis=1) + _EVEN_SHARE / len(claims)
    shares *= (1 - PLAIN_SHARE) / shares.sum()
    fitted = [
        _fit(replace(part, share=share), pilot.normals, claim)
        for part, share, claim in zip(proposal.components[1:], shares, claims, strict=True)
    ]
    plain = Component(PLAIN_SHARE, fitted[int(shares.argmax())].direction)
    tilt = _refit_tilt(sampler, pilot, per_ratio * with_tilt)
    return replace(proposal, components=(plain, *fitted), tilt=tilt)


def _fit(old: Component, normals: Floats, claim: Floats) -> Component:
    if claim.sum() < 1e-6:
        return old
    claim = claim / claim.sum()
    effective = 1 / (claim**2).sum()
    trust = effective / (effective + 2 * len(normals) + 4)
    mean = trust * np.einsum("ds,s->d", normals, claim)
    mean += (1 - trust) * old.distance * old.direction
    direction = unit(mean)
    distance = math.hypot(*mean)
    ahead = np.einsum("d,ds->s", direction, normals)
    aside = (np.einsum("ds,ds->s", normals, normals) - ahead**2) / max(len(normals) - 1, 1)
    along = trust * (claim * (ahead - distance) ** 2).sum() + (1 - trust) * old.along**2
    across = trust * (claim * aside).sum() + (1 - trust) * old.across**2
    return replace(
        old,
        direction=direction,
        distance=distance,
        along=float(np.clip(_WIDER * math.sqrt(along), 0.2, 1.5)),
        across=math.sqrt(np.clip(across, 0.5, 2)),
    )


def _refit_tilt(sampler: ImportanceSampler, pilot: WeightedChunk, claim: Floats) -> float:
    """The tilt under which the obligors are as unlucky as they were in the tail scenarios."""
    if claim.sum() < 1e-6:
        return sampler.proposal.tilt
    latent = sampler.latent
    picked, points = _typical(latent, pilot, claim)

    def bad_luck(tilt: float) -> float:
        steps = latent.tilted(tilt)._replace(loss=sampler.steps.tilt, loss_by_node=NOTHING)
        return float(tilted_moments(steps, points)[0].sum())

    # Just short of it, since what was lost may be all that can be.
    goal = 0.97 * pilot.tilt_sum.ravel()[picked].sum() + 0.03 * bad_luck(0.0)
    return _tilt_for(latent, bad_luck, goal)


def _typical(latent: LatentBook, pilot: WeightedChunk, claim: Floats) -> tuple[Integers, Points]:
    """A few scenarios, picked in proportion to `claim`, and their factors."""
    marks = (np.arange(_TILT_POINTS) + 0.5) / _TILT_POINTS
    picked = np.searchsorted(np.cumsum(claim), marks * claim.sum())
    normals = pilot.normals.take(picked // claim.shape[1], axis=1)
    return picked, latent.points(latent.factor_map.at(normals))


def _only_defaults(latent: LatentBook) -> bool:
    """Whether each obligor can do nothing but default, at an LGD that is not random."""
    steps = latent.steps
    is_simple = np.diff(steps.first_step).max() <= 2 and not steps.lgd_precision.any()
    is_simple &= not steps.survives.any()
    second_steps = np.delete(steps.recoverable, steps.first_step[:-1])
    return bool(is_simple and not (second_steps.any() or latent.spread))


def _has_small_shocks(latent: LatentBook, pilot: WeightedChunk, importance: Floats) -> bool:
    """Whether the obligors' own shocks are small against the tail's spread of losses."""
    if not importance.any():
        return False
    width = (importance * pilot.loss).sum() - pilot.loss[importance > 0].min()
    own_variance = tilted_moments(latent.steps, _typical(latent, pilot, importance)[1])[1].mean()
    return bool(
        math.sqrt(own_variance) < _GRANULAR_NOISE * width and latent.tiltable_loss.max() < width
    )


def _tilt_for(latent: LatentBook, rising: Callable[[float], float], goal: float) -> float:
    """Bisect on a log scale, to within a few percent."""
    largest = np.maximum.reduceat(latent.tiltable_loss, latent.steps.first_step[:-1])
    if not largest.any():
        return 0.0
    low = math.log(0.01 / largest.max())
    high = math.log(LARGEST_TILT / np.median(largest[largest > 0]))
    for _ in range(7):
        middle = (low + high) / 2
        if rising(math.exp(middle)) < goal:
            low = middle
        else:
            high = middle
    return math.exp((low + high) / 2)


def _repeats_for(importance: Floats, dimension: int) -> int:
    """As many as leave the obligors' own shocks the larger source of noise."""
    own = importance.var(axis=1, ddof=1).mean()
    systematic = importance.mean(axis=1).var() - own / importance.shape[1]
    left = systematic * _LEFT_BY_LATTICE[min(dimension, len(_LEFT_BY_LATTICE)) - 1]
    repeats = 1
    most = 2 * _REPEATS if dimension > 2 else _REPEATS  # where a point costs more to draw
    while repeats < most and 2 * repeats * left < own:
        repeats *= 2
    return repeats
