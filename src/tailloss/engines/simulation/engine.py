"""Run a simulation: whole, in parts, or until it is precise enough."""

import math
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import numpy as np

from tailloss.core.model import ONE_FACTOR, Model, check_level, is_real
from tailloss.core.portfolio import Portfolio
from tailloss.engines.simulation.chunks import chunk_sizes, in_order
from tailloss.engines.simulation.pilot import find_proposal
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.engines.simulation.sampler import CHUNK, Draws, Sampler, Setting
from tailloss.engines.support import require_support
from tailloss.errors import InputError

DEFAULT_SCENARIOS = 16 * CHUNK
DEFAULT_CAP = 512 * CHUNK
FEWEST_SCENARIOS = 2
MOST_SCENARIOS = 500_000_000

Sampling = Literal["importance", "plain"]


def simulate(
    book: Portfolio,
    model: Model = ONE_FACTOR,
    *,
    scenarios: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    sampling: Sampling = "importance",
    alpha: float = 0.999,
    relative_error: float | None = None,
) -> SimulatedLoss:
    """Simulate the loss of a finite portfolio under any model.

    Parameters
    ----------
    scenarios
        How many to draw: 262,144 by default. With `relative_error` it is the cap instead,
        8,388,608 by default.
    seed
        The same seed gives the same digits on any number of threads.
    threads
        The most to use; all cores by default.
    sampling
        "importance" draws the tail more often and weights it back. "plain" does not.
    alpha
        The level to aim at. The result answers for any level.
    relative_error
        Run until the standard error of VaR at `alpha` is this share of it. At the cap it warns.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = min(_whole("threads", cores or 1 if threads is None else threads, 1), cores or 1)
    if scenarios is None:
        scenarios = DEFAULT_SCENARIOS if relative_error is None else DEFAULT_CAP
    scenarios = _whole("scenarios", scenarios, FEWEST_SCENARIOS, MOST_SCENARIOS)
    if relative_error is None:
        sampler = prepare(book, model, scenarios, seed, sampling, alpha)
        return SimulatedLoss(sampler, draw(sampler, chunk_sizes(scenarios), threads), threads)
    if not (is_real(relative_error) and 0 < relative_error < 1):
        raise InputError(f"relative_error must be between 0 and 1, not {relative_error}.")
    sampler = prepare(book, model, min(scenarios, 2 * CHUNK), seed, sampling, alpha)
    return _until_precise(sampler, alpha, relative_error, scenarios, threads)


def prepare(
    book: Portfolio, model: Model, scenarios: int, seed: int, sampling: Sampling, alpha: float
) -> Sampler:
    """Set a simulation up. Separate jobs that do so alike can each `draw` some of its chunks."""
    require_support("simulate", book, model)
    alpha, seed = check_level(alpha), _whole("seed", seed, 0)
    if sampling not in ("importance", "plain"):
        raise InputError(f'sampling must be "importance" or "plain", not {sampling!r}.')
    setting = Setting(book, model)
    proposal = find_proposal(setting, alpha, seed) if sampling == "importance" else None
    return Sampler(setting, proposal, (seed, 0), block_size(scenarios))


def block_size(scenarios: int) -> int:
    """A power of two that leaves at least 128 blocks for the standard errors."""
    return min(1 << max((scenarios // 128).bit_length() - 1, 0), 512)


def draw(
    sampler: Sampler,
    chunks: Sequence[tuple[int, int]],
    threads: int = 1,
    advance: Callable[[int], None] | None = None,
) -> Draws:
    total, first = sum(count for _, count in chunks), chunks[0][0] if chunks else 0
    weight = np.empty(total) if sampler.proposal else np.broadcast_to(1.0, total)
    draws = Draws(np.empty(total), weight, np.empty(total))

    def fill(index: int, count: int) -> int:
        chunk, start = sampler.chunk(index, count), (index - first) * CHUNK
        span = slice(start, start + count)
        draws.loss[span], draws.defaulted[span] = chunk.loss, chunk.defaulted
        if sampler.proposal:
            draws.weight[span] = chunk.weight
        return count

    for count in in_order(fill, chunks, threads):
        if advance:
            advance(count)
    return draws


def joined(parts: Sequence[Draws]) -> Draws:
    names = ("loss", "weight", "defaulted")
    return Draws(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def _until_precise(
    sampler: Sampler, alpha: float, goal: float, cap: int, threads: int
) -> SimulatedLoss:
    chunks, done, wanted = chunk_sizes(cap), 0, 2
    draws = draw(sampler, [])
    with _progress() as (advance, set_total):
        while True:
            set_total(min(wanted * CHUNK, cap))
            draws = joined([draws, draw(sampler, chunks[done:wanted], threads, advance)])
            result, done = SimulatedLoss(sampler, draws, threads), wanted
            error, var = result.value_at_risk_error(alpha), result.value_at_risk(alpha)
            if error <= goal * var:
                return result
            if done >= len(chunks):
                break
            growth = 1.2 * (error / (goal * var)) ** 2 if var else math.inf
            wanted = math.ceil(done * min(max(growth, 1.5), 8))
    warnings.warn(
        f"Stopped at the cap of {cap:,} scenarios: VaR is {var:.4%} with a standard error of "
        f"{error:.4%}, short of relative_error={goal:g}. Raise scenarios. If VaR lies between two "
        "atoms no number is enough: see value_at_risk_interval.",
        RuntimeWarning,
        stacklevel=3,
    )
    return result


@contextmanager
def _progress() -> Iterator[tuple[Callable[[int], None], Callable[[int], None]]]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield (lambda count: None), (lambda total: None)
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Simulating")
        yield (lambda count: bar.advance(task, count)), (lambda n: bar.update(task, total=n))


def _whole(name: str, value: float, lowest: int, highest: float = math.inf) -> int:
    if not (
        is_real(value) and lowest <= value <= highest and value < math.inf and value == int(value)
    ):
        span = f"from {lowest:,} " + (f"to {highest:,}" if highest < math.inf else "up")
        raise InputError(f"{name} must be a whole number {span}, not {value}.")
    return int(value)
