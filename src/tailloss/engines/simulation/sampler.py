"""Chunks of scenarios for one portfolio and model, each from a stream keyed by its index."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from tailloss.arrays import Floats
from tailloss.engines.kernels.defaults import Scenarios, draw_defaults
from tailloss.engines.kernels.granular import SET, draw_granular
from tailloss.engines.kernels.ladders import draw_steps
from tailloss.engines.kernels.steps import Points, Steps
from tailloss.engines.kernels.tally import Tally
from tailloss.engines.simulation.classes import in_classes
from tailloss.engines.simulation.latent import NOTHING, LatentBook
from tailloss.engines.simulation.proposal import Proposal

_FEWEST_SETS = 64  # of own shocks in a block, for points to share them
_FEWEST_POINTS = 128  # of the factors in a block, before any is repeated


@dataclass(frozen=True)
class Draws:
    """Scenarios' losses, and their likelihood ratios."""

    loss: Floats
    weight: Floats


@dataclass(frozen=True)
class WeightedChunk(Draws):
    """Draws by point and repeat, with what a pilot run needs to improve its proposal."""

    normals: Floats
    ratios: Floats  # components by points
    tilt_sum: Floats
    tilt_ratio: Floats  # the probability of the steps drawn, tilted over untilted


class Sampler(ABC):
    """Draws any chunk on demand. Blocks of `block` scenarios are independent of each other."""

    is_weighted = False
    counts_steps = True  # in a tally; otherwise it gives whole losses, as the first step's excess
    repeats = 1

    def __init__(self, latent: LatentBook, seed: tuple[int, ...], block: int) -> None:
        self.latent = latent
        self.seed = seed
        self.block = block
        self.notes = latent.ladders.notes if latent.ladders else ()

    @abstractmethod
    def chunk(self, index: int, count: int) -> Draws:
        """The first `count` scenarios of the chunk with this index."""

    @abstractmethod
    def defaulted(self, index: int, count: int) -> Floats:
        """The share of EAD in default in the same scenarios, under a default-only model."""

    @abstractmethod
    def add_to(self, tally: Tally, index: int) -> None:
        """Add the same scenarios to a tally, which has their coefficients."""

    def _streams(self, index: int) -> tuple[np.random.Generator, np.uint64]:
        """A generator for the factors, and the key to the obligors' own shocks."""
        sequence = np.random.SeedSequence(self.seed[0], spawn_key=(*self.seed[1:], index))
        rng = np.random.Generator(np.random.SFC64(sequence))
        return rng, rng.integers(2**64, dtype=np.uint64)


class DefaultSampler(Sampler):
    """Independent scenarios of a year's defaults, which visit only the issuers near default."""

    counts_steps = False

    def __init__(self, latent: LatentBook, seed: tuple[int, ...], block: int) -> None:
        super().__init__(latent, seed, block)
        self._obligors, self._places = in_classes(latent)

    def chunk(self, index: int, count: int) -> Draws:
        """The first `count` scenarios of the chunk with this index."""
        return Draws(self._run(index, count)[0], np.broadcast_to(1.0, count))

    def defaulted(self, index: int, count: int) -> Floats:
        """The share of EAD in default in the same scenarios."""
        return self._run(index, count)[1]

    def add_to(self, tally: Tally, index: int) -> None:
        """Add the same scenarios to a tally, which has their coefficients."""
        sums = self._run(index, len(tally.coefficients), tally.coefficients)[2]
        tally.excess[self.latent.steps.first_step[self._places]] += sums

    def _run(self, index: int, count: int, coefficients: Floats = NOTHING) -> tuple[Floats, ...]:
        rng, key = self._streams(index)
        factors = self.latent.factor_map.draw(rng, count)
        scenarios = Scenarios(key, factors.values, factors.scale, factors.lgd_multiplier)
        return draw_defaults(self._obligors, scenarios, coefficients)


class LadderSampler(Sampler):
    """Independent scenarios on any ladders."""

    def __init__(self, latent: LatentBook, seed: tuple[int, ...], block: int) -> None:
        super().__init__(latent, seed, block)
        self.steps = latent.steps

    def chunk(self, index: int, count: int) -> Draws:
        """The first `count` scenarios of the chunk with this index."""
        return Draws(self._run(self.steps, index, count), np.broadcast_to(1.0, count))

    def defaulted(self, index: int, count: int) -> Floats:
        """The share of EAD in default in the same scenarios, under a default-only model."""
        steps = self.steps
        at_full_loss = steps._replace(loss=steps.recoverable, recoverable=np.zeros(len(steps.loss)))
        return self._run(at_full_loss, index, count)

    def add_to(self, tally: Tally, index: int) -> None:
        """Add the same scenarios to a tally, which has their coefficients."""
        self._run(self.steps, index, len(tally.coefficients), tally)

    def _run(self, steps: Steps, index: int, count: int, tally: Tally | None = None) -> Floats:
        rng, key = self._streams(index)
        points, tilted = self._points(rng, count)
        return self._kernel(steps, points, tilted, key, tally)[0].ravel()[:count]

    def _kernel(
        self, steps: Steps, points: Points, tilted: Floats, key: np.uint64, tally: Tally | None
    ) -> tuple[Floats, Floats, Floats]:
        return draw_steps(steps, points, tilted, self.repeats, key, tally)

    def _points(self, rng: np.random.Generator, count: int) -> tuple[Points, Floats]:
        return self.latent.points(self.latent.factor_map.draw(rng, count)), np.zeros(count)


class ImportanceSampler(LadderSampler):
    """Scenarios from a proposal, with the weights that lead back to the model."""

    is_weighted = True

    def __init__(
        self, latent: LatentBook, proposal: Proposal, seed: tuple[int, ...], block: int
    ) -> None:
        super().__init__(latent, seed, block)
        self.proposal = proposal
        self.steps = latent.tilted(proposal.tilt)
        self.repeats = min(proposal.repeats, max(block // _FEWEST_POINTS, 1))

    def chunk(self, index: int, count: int) -> Draws:
        """The first `count` scenarios of the chunk with this index."""
        drawn = self.weighted_chunk(index, count)
        return Draws(drawn.loss.ravel()[:count], drawn.weight.ravel()[:count])

    def weighted_chunk(self, index: int, count: int) -> WeightedChunk:
        """The same by point and repeat, up to the end of the last point."""
        rng, key = self._streams(index)
        normals, tilted = self._normals(rng, count)
        factors = self.latent.factor_map.at(normals)
        loss, tilt_sum, log_normaliser = self._kernel(
            self.steps, self.latent.points(factors), tilted, key, None
        )
        tilt_ratio = np.exp(np.minimum(tilt_sum - log_normaliser[:, None], 300))
        ratios = self.proposal.ratios(normals)
        density = tilt_ratio * ratios[self.proposal.tilted].sum(axis=0)[:, None]
        density += ratios[~self.proposal.tilted].sum(axis=0)[:, None]
        weight = np.reshape(factors.weight, (-1, 1)) / density
        return WeightedChunk(loss, weight, normals, ratios, tilt_sum, tilt_ratio)

    def _normals(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        return self.proposal.draw(rng, -(-count // self.repeats), self.block // self.repeats)

    def _points(self, rng: np.random.Generator, count: int) -> tuple[Points, Floats]:
        normals, tilted = self._normals(rng, count)
        return self.latent.points(self.latent.factor_map.at(normals)), tilted


class GranularSampler(ImportanceSampler):
    """The same for very many small obligors: they are not tilted, and points share own shocks."""

    def __init__(
        self, latent: LatentBook, proposal: Proposal, seed: tuple[int, ...], block: int
    ) -> None:
        super().__init__(latent, replace(proposal, tilt=0.0, repeats=1), seed, block)

    def _kernel(
        self, steps: Steps, points: Points, tilted: Floats, key: np.uint64, tally: Tally | None
    ) -> tuple[Floats, Floats, Floats]:
        loss = draw_granular(steps, points, self.block, key, tally)[:, None]
        return loss, np.zeros_like(loss), np.zeros(len(loss))


def sampler_for(
    latent: LatentBook, proposal: Proposal, seed: tuple[int, ...], block: int
) -> ImportanceSampler:
    """The quicker of the samplers that draw from a proposal."""
    if proposal.is_granular and block >= _FEWEST_SETS * SET:
        return GranularSampler(latent, proposal, seed, block)
    return ImportanceSampler(latent, proposal, seed, block)
