"""Loss laws of many portfolios that are drawn from the obligors of one."""

from collections.abc import Callable
from copy import copy

import numpy as np

from tailloss.arrays import Integers
from tailloss.core.computation import DEFAULT_SCENARIOS
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.atoms import Atoms, weighted_atoms
from tailloss.engines.simulation.chunks import CHUNK, chunk_sizes
from tailloss.engines.simulation.custom import CustomSampler
from tailloss.engines.simulation.engine import draw
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.pilot import find_proposal
from tailloss.engines.simulation.sampler import LadderSampler, sampler_for
from tailloss.engines.support import require_support

_MOST_CELLS = 2**24  # of a custom model's PDs that are kept
_FEW_ROWS = 512  # with fewer, own shocks are most of the noise, so each state is drawn again
_EVEN_SHARE = 0.2  # of the kept scenarios are picked without regard to how bad they are


def resampled_laws(
    book: Portfolio, model: Model, alpha: float, seed: int, scenarios: int
) -> Callable[[Integers, tuple[int, ...]], Atoms]:
    """Return a function from the obligors drawn, and a key for its stream, to their loss law.

    An obligor that is drawn twice is two obligors. All portfolios share one set-up and proposal.
    """
    require_support("simulate", book, model)
    latent = LatentBook(book, model)
    if model.custom is not None:
        return _custom_laws(CustomSampler(latent, (seed, 0), CHUNK), scenarios)
    # No errors are asked for, so one block can spread its points over the whole run.
    block = min(1 << (scenarios.bit_length() - 1), CHUNK)
    whole = LadderSampler(latent, (seed,), block)
    if proposal := find_proposal(latent, alpha, seed):
        whole = sampler_for(latent, proposal, (seed,), block)

    def law_of(drawn: Integers, stream: tuple[int, ...]) -> Atoms:
        times = np.bincount(drawn, minlength=len(book))
        order = np.repeat(whole.steps.order, times[whole.steps.order])
        sampler = copy(whole)
        sampler.seed = (seed, *stream)
        sampler.steps = whole.steps._replace(order=order, identity=np.arange(len(order)))
        draws = draw(sampler, chunk_sizes(scenarios))
        return weighted_atoms(draws.loss / book.weight[drawn].sum(), draws.weight / scenarios)

    return law_of


def _custom_laws(
    sampler: CustomSampler, scenarios: int
) -> Callable[[Integers, tuple[int, ...]], Atoms]:
    """A user's function cannot be aimed at the tail, so it is run once and its bad states kept.

    A state is kept with a chance that falls with its rank, and is weighted back.
    """
    rows = sampler.rows
    chunks = chunk_sizes(DEFAULT_SCENARIOS)
    states = (state for chunk in chunks for state in sampler.states(*chunk))
    mean_loss = np.concatenate([(pds * loss).sum(axis=1) for pds, loss in states])
    by_rank = np.empty(DEFAULT_SCENARIOS)
    by_rank[np.argsort(-mean_loss, kind="stable")] = 1 / np.arange(1, DEFAULT_SCENARIOS + 1)
    shares = (1 - _EVEN_SHARE) * by_rank / by_rank.sum() + _EVEN_SHARE / DEFAULT_SCENARIOS
    chance = np.minimum(shares * min(2 * scenarios, _MOST_CELLS // len(rows.step)), 1)
    is_kept = np.random.default_rng(sampler.seed).random(DEFAULT_SCENARIOS) < chance
    kept, start = [], 0
    for pds, loss in (state for chunk in chunks for state in sampler.states(*chunk)):
        wanted = is_kept[start : start + len(pds)]
        kept.append(np.stack([pds[wanted].T, np.broadcast_to(loss, pds.shape)[wanted].T]))
        start += len(pds)
    repeats = int(np.clip(_FEW_ROWS // len(rows.step), 1, 16))
    pds, losses = np.concatenate(kept * repeats, axis=2, dtype=np.float32)
    masses = np.tile(1 / (chance[is_kept] * DEFAULT_SCENARIOS * repeats), repeats)
    first_row = np.searchsorted(rows.owner, np.arange(len(sampler.latent.book) + 1))

    def law_of(drawn: Integers, stream: tuple[int, ...]) -> Atoms:
        rng = np.random.default_rng((*sampler.seed, *stream))
        total = np.zeros(len(masses))
        for obligor in drawn:
            own = slice(first_row[obligor], first_row[obligor + 1])
            total += (losses[own] * (rng.random(len(masses), np.float32) < pds[own])).sum(axis=0)
        return weighted_atoms(total / sampler.latent.book.weight[drawn].sum(), masses)

    return law_of
