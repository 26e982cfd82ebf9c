"""Chunks of scenarios for one portfolio and model, each from a stream keyed by its index."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.core.model import Model, asset_correlation, sector_factors
from tailloss.core.portfolio import Portfolio
from tailloss.engines.kernels.defaults import Obligors, Scenarios, Tally, draw_defaults
from tailloss.engines.simulation.factors import FactorMap, Factors
from tailloss.engines.simulation.proposal import Proposal

CHUNK = 16_384
LARGEST_TILT = 16.0

_CERTAIN = 1e150  # the level of an issuer with PD 1: finite, and above any factor
# Widths of a class, on the asinh scale. Narrow ones waste fewer candidates but take longer to
# tabulate.
_LEVEL_WIDTH = 0.025
_SLOPE_WIDTH = 0.03
_NO_TALLY = Tally(np.empty((0, 0)), np.empty(0, np.int64), np.empty((0, 0, 0)))


class Setting:
    """A portfolio under a model, without the issuers that cannot default."""

    def __init__(
        self, book: Portfolio, model: Model, factors: tuple[Integers, Floats] | None = None
    ) -> None:
        """`factors` keeps those of a larger book, so that its proposal can serve this one."""
        self.book, self.model = book, model
        factor, correlation = factors or sector_factors(book, model)
        self.factor_map = FactorMap(model, correlation)
        self.positions = live = np.flatnonzero((book.pd > 0) & (book.weight > 0))
        pd, rho = book.pd[live], asset_correlation(book, model)[live]
        uncertain = np.clip(np.where(pd < 1, pd, 0.5), 1e-100, None)
        nu = model.nu
        threshold = special.ndtri(uncertain) if nu is None else special.stdtrit(nu, uncertain)
        self.level = np.where(pd < 1, threshold / np.sqrt(1 - rho), _CERTAIN)
        self.slope = np.sqrt(rho / (1 - rho))
        self.factor = factor[live]
        self.weight, self.lgd = book.weight[live], book.lgd[live]
        self.loss = self.weight * self.lgd

    def conditional_pd(self, factors: Factors) -> Floats:
        """Issuers by scenarios: for a few scenarios only."""
        scale = factors.scale if len(factors.scale) else 1.0
        shift = self.slope[:, None] * factors.values[self.factor]
        return special.ndtr(self.level[:, None] * scale - shift)

    def obligors(self, tilt: float) -> tuple[Obligors, Integers]:
        """Sort the issuers into classes. Return those, and each one's place in the portfolio."""
        tilts = np.minimum(tilt * self.loss, LARGEST_TILT)
        keys = np.array(
            [
                np.floor(2.5 * np.log1p(2 * tilts)),
                np.floor(np.arcsinh(self.slope) / _SLOPE_WIDTH),
                np.floor(np.arcsinh(self.level) / _LEVEL_WIDTH),
                self.factor,
            ]
        )
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(keys[:, order], prepend=np.inf).any(axis=0))
        first_issuer = np.append(starts, len(order))
        level, slope, lgd = self.level[order], self.slope[order], self.lgd[order]
        positions = self.positions[order]
        precision = np.zeros(len(order))
        if self.book.lgd_sd is not None:
            random = (sd := self.book.lgd_sd[positions]) > 1e-8
            precision[random] = (lgd * (1 - lgd))[random] / sd[random] ** 2 - 1
        factors = np.arange(self.factor_map.count + 1)
        return Obligors(
            level=level,
            slope=slope,
            weight=self.weight[order],
            lgd=lgd,
            lgd_precision=precision,
            lgd_cap=float(self.model.state_lgd.cap) if self.model.state_lgd else 1.0,
            first_class=np.searchsorted(self.factor[order][starts], factors),
            first_issuer=first_issuer,
            highest_level=np.maximum.reduceat(level, starts),
            lowest_slope=np.minimum.reduceat(slope, starts),
            highest_slope=np.maximum.reduceat(slope, starts),
            tilt=np.add.reduceat(tilts[order], starts) / np.diff(first_issuer),
        ), positions


@dataclass(frozen=True)
class Draws:
    loss: Floats
    weight: Floats  # the likelihood ratio
    defaulted: Floats  # the share of EAD in default


@dataclass(frozen=True)
class Chunk(Draws):
    """Draws, with what a pilot run needs to improve its proposal."""

    normals: Floats
    ratios: Floats


class Sampler:
    """Plain without a proposal. Blocks of `block` scenarios are independent of each other."""

    def __init__(
        self, setting: Setting, proposal: Proposal | None, seed: tuple[int, ...], block: int
    ) -> None:
        self.setting, self.proposal, self.seed, self.block = setting, proposal, seed, block
        self.obligors, self.positions = setting.obligors(proposal.tilt if proposal else 0.0)

    def chunk(self, index: int, count: int, tally: Tally = _NO_TALLY) -> Chunk:
        sequence = np.random.SeedSequence(self.seed[0], spawn_key=(*self.seed[1:], index))
        rng = np.random.Generator(np.random.SFC64(sequence))
        key = rng.integers(2**64, dtype=np.uint64)
        normals = ratios = np.empty((0, 0))
        if self.proposal is None:
            factors, tilted = self.setting.factor_map.draw(rng, count), np.zeros(count, bool)
        else:
            normals, tilted = self.proposal.draw(rng, count, self.block)
            factors = self.setting.factor_map.at(normals)
        scenarios = Scenarios(key, factors.values, factors.scale, factors.lgd_multiplier, tilted)
        loss, defaulted, log_ratio = draw_defaults(self.obligors, scenarios, tally)
        if self.proposal is None:
            return Chunk(loss, np.broadcast_to(1.0, count), defaulted, normals, ratios)
        ratios = self.proposal.ratios(normals, log_ratio)
        return Chunk(loss, factors.weight / ratios.sum(axis=0), defaulted, normals, ratios)
