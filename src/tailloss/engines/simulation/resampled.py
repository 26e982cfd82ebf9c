"""Loss laws of many portfolios that are drawn from the obligors of one."""

from collections.abc import Callable
from copy import copy

import numpy as np

from tailloss.arrays import Integers
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.atoms import Atoms, weighted_atoms
from tailloss.engines.simulation.chunks import CHUNK, chunk_sizes
from tailloss.engines.simulation.engine import draw
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.pilot import find_proposal
from tailloss.engines.simulation.sampler import LadderSampler, sampler_for
from tailloss.engines.support import require_support


def resampled_laws(
    book: Portfolio, model: Model, alpha: float, seed: int, scenarios: int
) -> Callable[[Integers, tuple[int, ...]], Atoms]:
    """Return a function from the obligors drawn, and a key for its stream, to their loss law.

    An obligor that is drawn twice is two obligors. All portfolios share one set-up and proposal.
    """
    require_support("simulate", book, model)
    latent = LatentBook(book, model)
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
