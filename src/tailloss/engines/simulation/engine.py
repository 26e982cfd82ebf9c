"""Run a simulation: whole, in parts, or until it is precise enough."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tailloss import progress
from tailloss.core.computation import (
    DEFAULT_LEVEL,
    DEFAULT_SEED,
    Computation,
    Sampling,
    computation_of,
)
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio
from tailloss.engines.simulation.chunks import CHUNK, chunk_sizes, in_order
from tailloss.engines.simulation.custom import CustomSampler
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.pilot import find_proposal
from tailloss.engines.simulation.result import SimulatedLoss, relative_error_of_var
from tailloss.engines.simulation.sampler import (
    DefaultSampler,
    Draws,
    LadderSampler,
    Sampler,
    sampler_for,
)
from tailloss.engines.support import require_support
from tailloss.errors import InputError, is_real

DEFAULT_CAP = 512 * CHUNK

_FEWEST_BLOCKS = 64


def simulate(
    book: Portfolio,
    model: Model = ONE_FACTOR,
    *,
    scenarios: int | None = None,
    seed: int = DEFAULT_SEED,
    threads: int | None = None,
    sampling: Sampling = "importance",
    alpha: float = DEFAULT_LEVEL,
    relative_error: float | None = None,
) -> SimulatedLoss:
    """Simulate the loss of a finite portfolio under any model.

    Parameters
    ----------
    book
        The portfolio.
    model
        What ties the obligors together, and what counts as a loss over which horizon.
    scenarios
        How many to draw: 262,144 by default. With `relative_error` it is the cap instead,
        8,388,608 by default.
    seed
        The same seed gives the same digits on any number of threads.
    threads
        The most to use; all cores by default.
    sampling
        "importance" draws the tail more often and weights it back. "plain" does not, and is
        what a `custom` model always gets.
    alpha
        The level to aim at. The result answers for any level.
    relative_error
        Run until the standard error of VaR at `alpha` is this share of it. At the cap it warns.

    Returns
    -------
    SimulatedLoss
        Losses as fractions of total EAD, with standard errors. A gain is negative.

    Examples
    --------
    >>> names = [f"Issuer {i}" for i in range(100)]
    >>> book = tl.Portfolio(issuer=names, ead=[1] * 100, pd=[0.05] * 100, lgd=[1] * 100)
    >>> loss = tl.simulate(book, tl.Model(rho=0.05))
    >>> round(loss.value_at_risk(0.999), 2)
    0.2
    """
    if scenarios is None and relative_error is not None:
        scenarios = DEFAULT_CAP
    computation = computation_of(
        alpha=alpha, scenarios=scenarios, seed=seed, threads=threads, sampling=sampling
    )
    if relative_error is None:
        loss = simulated_loss(book, model, computation)
    elif is_real(relative_error) and 0 < relative_error < 1:
        loss = _until_precise(book, model, computation, relative_error)
    else:
        raise InputError(f"relative_error must be between 0 and 1, not {relative_error}.")
    warn_of(loss.notes)
    return loss


def simulated_loss(book: Portfolio, model: Model, computation: Computation) -> SimulatedLoss:
    """Draw all the scenarios of a computation."""
    sampler = prepare(book, model, computation)
    draws = draw(sampler, chunk_sizes(computation.scenarios), computation.threads)
    return SimulatedLoss(sampler, draws, computation.threads)


def prepare(book: Portfolio, model: Model, computation: Computation) -> Sampler:
    """Set a simulation up. Separate jobs that do so alike can each `draw` some of its chunks."""
    require_support("simulate", book, model)
    latent = LatentBook(book, model)
    block = block_size(computation.scenarios)
    seed = computation.seed
    if model.custom is not None:
        return CustomSampler(latent, (seed, 0), block)
    if computation.sampling == "importance" and (
        proposal := find_proposal(latent, computation.alpha, seed)
    ):
        return sampler_for(latent, proposal, (seed, 0), block)
    plain = DefaultSampler if latent.ladders is None else LadderSampler
    return plain(latent, (seed, 0), block)


def block_size(scenarios: int) -> int:
    """A power of two that leaves enough blocks for the standard errors."""
    return min(1 << max((scenarios // _FEWEST_BLOCKS).bit_length() - 1, 0), CHUNK)


def draw(sampler: Sampler, chunks: Sequence[tuple[int, int]], threads: int = 1) -> Draws:
    """Draw consecutive chunks."""
    total = sum(count for _, count in chunks)
    first = chunks[0][0] if chunks else 0
    weight = np.empty(total) if sampler.is_weighted else np.broadcast_to(1.0, total)
    draws = Draws(np.empty(total), weight)

    def fill(index: int, count: int) -> int:
        chunk = sampler.chunk(index, count)
        start = (index - first) * CHUNK
        draws.loss[start : start + count] = chunk.loss
        if sampler.is_weighted:
            draws.weight[start : start + count] = chunk.weight
        return count

    with progress.working("Simulating", total) as advance:
        for count in in_order(fill, chunks, threads):
            advance(count)
    return draws


def joined(parts: Sequence[Draws]) -> Draws:
    """The draws of consecutive parts, as one."""
    loss = np.concatenate([part.loss for part in parts])
    return Draws(loss, np.concatenate([part.weight for part in parts]))


def refined(
    sampler: Sampler,
    draws: Draws,
    alpha: float,
    relative_error: float,
    cap: int,
    threads: int = 1,
) -> SimulatedLoss:
    """Add to a run's draws until VaR has this relative error, or there are `cap` of them."""
    chunks = chunk_sizes(cap)
    while True:
        loss = SimulatedLoss(sampler, draws, threads)
        excess = relative_error_of_var(loss, alpha) / relative_error
        if excess <= 1 or loss.scenarios >= cap:
            return loss
        done = loss.scenarios // CHUNK
        wanted = math.ceil(loss.scenarios / CHUNK * min(max(1.1 * excess**2, 1.25), 8))
        whole_chunks = Draws(draws.loss[: done * CHUNK], draws.weight[: done * CHUNK])
        draws = joined([whole_chunks, draw(sampler, chunks[done:wanted], threads)])


def _until_precise(
    book: Portfolio, model: Model, computation: Computation, goal: float
) -> SimulatedLoss:
    alpha, cap, threads = computation.alpha, computation.scenarios, computation.threads
    sampler = prepare(book, model, replace(computation, scenarios=min(cap, 2 * CHUNK)))
    with progress.shown():
        draws = draw(sampler, chunk_sizes(min(cap, 2 * CHUNK)), threads)
        result = refined(sampler, draws, alpha, goal, cap, threads)
    if relative_error_of_var(result, alpha) <= goal:
        return result
    var = result.value_at_risk(alpha)
    error = result.value_at_risk_error(alpha)
    warnings.warn(
        f"Stopped at the cap of {cap:,} scenarios: VaR is {var:.4%} with a standard error of "
        f"{error:.4%}, short of relative_error={goal:g}. Raise scenarios. If VaR lies between two "
        "atoms no number is enough: see value_at_risk_interval.",
        RuntimeWarning,
        stacklevel=3,
    )
    return result
