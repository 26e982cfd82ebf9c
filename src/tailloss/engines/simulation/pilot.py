"""Find a proposal: a first guess from the conditional mean loss, then short pilot runs."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.engines.atoms import weighted_atoms
from tailloss.engines.simulation.proposal import Component, Proposal
from tailloss.engines.simulation.sampler import LARGEST_TILT, Chunk, Sampler, Setting

PLAIN_SHARE = 0.25  # for EL and the body of the law, and as a guard; these scenarios are cheap

_ROUNDS = (1024, 2048)
_SMALLEST_SHARE = 0.15  # of the shifted mass, so that neither way into the tail is forgotten
_TILT_POINTS = 32
_WIDER = 1.15  # a law fitted to the tail is a little too narrow for the least variance
_PILOT_STREAM = 1


def find_proposal(setting: Setting, alpha: float, seed: int) -> Proposal | None:
    """Aim at the level `alpha`. Return None where no loss is in doubt."""
    if not (setting.loss * (setting.book.pd[setting.positions] < 1)).any():
        return None
    proposal = _first_guess(setting, max(float(special.ndtri(alpha)), 0.5))
    for round_, count in enumerate(_ROUNDS):
        sampler = Sampler(setting, proposal, (seed, _PILOT_STREAM), count)
        proposal = _refit(setting, proposal, sampler.chunk(round_, count), 1 - alpha)
    return proposal


def _first_guess(setting: Setting, radius: float) -> Proposal:
    """One component gets to the tail by the factors alone, and one mostly by bad luck."""
    dimension = setting.factor_map.dimension
    direction = _unit(-np.ones(dimension))
    nudges = np.column_stack([np.zeros(dimension), 0.01 * np.eye(dimension)])
    for _ in range(4 if dimension > 1 else 0):
        factors = setting.factor_map.at(radius * direction[:, None] + nudges)
        mean = np.einsum("i,is->s", setting.loss, setting.conditional_pd(factors))
        if (gradient := mean[1:] - mean[0]).any():
            direction = _unit(_unit(gradient) + 0.3 * direction)
    nearer = 0.7 * radius
    pd = setting.conditional_pd(setting.factor_map.at(nearer * direction[:, None]))[:, 0]

    def divergence(tilts: Floats) -> float:
        mean_odds = 1 + pd * np.expm1(tilts)
        return float((tilts * pd * np.exp(tilts) / mean_odds - np.log(mean_odds)).sum())

    shifted = (1 - PLAIN_SHARE) / 2
    components = (
        Component(PLAIN_SHARE, direction),
        Component(shifted, direction, radius),
        Component(shifted, direction, nearer, 1.2, tilted=True),
    )
    return Proposal(components, _tilt_for(setting, divergence, 0.3 * (radius**2 - nearer**2)))


def _refit(setting: Setting, proposal: Proposal, pilot: Chunk, tail: float) -> Proposal:
    """One step of expectation and maximisation on the pilot's tail scenarios."""
    law = weighted_atoms(pilot.loss, pilot.weight / len(pilot.loss))
    # If the pilot hardly reached the tail, go as far as it did.
    tail = max(tail, float(law.masses[-len(pilot.loss) // 20 :].sum()))
    importance = pilot.weight * law.tail_share(pilot.loss, tail)
    excess = importance * np.maximum(pilot.loss - law.quantile(tail), 0)
    if not excess.any():
        excess = importance * pilot.loss
        if not excess.any():
            return proposal
    importance = 0.85 * importance / importance.sum() + 0.15 * excess / excess.sum()
    shifted = pilot.ratios[1:] + 1e-300
    claims = importance * shifted / shifted.sum(axis=0)
    shares = np.clip(claims.sum(axis=1), _SMALLEST_SHARE, 1 - _SMALLEST_SHARE)
    shares *= (1 - PLAIN_SHARE) / shares.sum()
    fitted = [
        _fit(replace(part, share=share), pilot.normals, claim)
        for part, share, claim in zip(proposal.components[1:], shares, claims, strict=True)
    ]
    plain = Component(PLAIN_SHARE, fitted[int(shares.argmax())].direction)
    tilt = _refit_tilt(setting, pilot, claims[1]) if claims[1].sum() > 1e-6 else proposal.tilt
    return Proposal((plain, *fitted), tilt)


def _fit(old: Component, normals: Floats, claim: Floats) -> Component:
    if claim.sum() < 1e-6:
        return old
    claim = claim / claim.sum()
    effective = 1 / (claim**2).sum()
    trust = effective / (effective + 2 * len(normals) + 4)
    mean = trust * np.einsum("ds,s->d", normals, claim)
    mean += (1 - trust) * old.distance * old.direction
    direction, distance = _unit(mean), math.hypot(*mean)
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


def _refit_tilt(setting: Setting, pilot: Chunk, claim: Floats) -> float:
    """The tilt under which as much exposure defaults as did in the tail scenarios."""
    marks = (np.arange(_TILT_POINTS) + 0.5) / _TILT_POINTS
    picked = np.searchsorted(np.cumsum(claim), marks * claim.sum())
    pd = setting.conditional_pd(setting.factor_map.at(pilot.normals[:, picked]))

    def defaulted(tilts: Floats) -> float:
        raised = pd * np.exp(tilts)[:, None]
        return float(np.einsum("i,is->", setting.weight, raised / (1 - pd + raised)))

    # Just short of it, since what defaulted may be all that can.
    return _tilt_for(setting, defaulted, 0.97 * pilot.defaulted[picked].sum())


def _tilt_for(setting: Setting, rising: Callable[[Floats], float], goal: float) -> float:
    """Bisect on a log scale, to within a few percent."""
    low = math.log(0.01 / setting.loss.max())
    high = math.log(LARGEST_TILT / np.median(setting.loss[setting.loss > 0]))
    for _ in range(8):
        middle = (low + high) / 2
        tilts = np.minimum(math.exp(middle) * setting.loss, LARGEST_TILT)
        low, high = (middle, high) if rising(tilts) < goal else (low, middle)
    return math.exp((low + high) / 2)


def _unit(vector: Floats) -> Floats:
    return vector / math.hypot(*vector)
