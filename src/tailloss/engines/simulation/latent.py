"""A portfolio under a model, as the arrays that the kernels draw from."""

from functools import cached_property

import numpy as np
from scipy import special

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.ladders import Ladders
from tailloss.core.model import Model, asset_correlation, has_sampled_mean, sector_factors
from tailloss.core.portfolio import Portfolio, has_shorts
from tailloss.engines.kernels.steps import Points, Steps
from tailloss.engines.simulation.factors import FactorMap, Factors
from tailloss.valuation.expectation import expected_weights
from tailloss.valuation.ladders import default_ladders, ladders_for, lgd_precision, needs_ladders

LARGEST_TILT = 16.0
NOTHING = np.empty((0, 0))

_UNTILTED_VARIANCE = 0.05  # the smallest obligors, up to this share of it, are not worth tilting


class LatentBook:
    """Obligors' ladders, and the factors that move their latent variables.

    Books that share draws pass the `factors` of their union, and the `identity` of each obligor
    in it. `ladders` is None where the portfolio's own arrays describe the loss.
    """

    def __init__(
        self,
        book: Portfolio,
        model: Model,
        factors: tuple[Integers, Floats] | None = None,
        identity: Integers | None = None,
    ) -> None:
        self.book = book
        self.model = model
        self.ladders = ladders_for(book, model) if needs_ladders(book, model) else None
        self.spread = self.ladders.spread if self.ladders else None
        factor, correlation = factors or sector_factors(book, model)
        spread_correlation = self.spread.correlation if self.spread else None
        self.factor_map = FactorMap(model, correlation, spread_correlation, np.unique(factor))

        ladders = self.ladders or default_ladders(book)
        self.owner = ladders.obligor
        self._probability = ladders.probability
        thresholds = latent_quantiles(ladders.cumulative, model.nu)
        steps = steps_of(ladders, thresholds, asset_correlation(book, model), factor)
        self.steps = steps._replace(
            identity=steps.identity if identity is None else identity[steps.order],
            lgd_precision=lgd_precision(book),
            lgd_cap=float(model.state_lgd.cap) if model.state_lgd else 1.0,
        )

    def points(self, factors: Factors) -> Points:
        """The factors in the form that the kernels take."""
        scale = factors.scale if len(factors.scale) else np.ones(factors.values.shape[1])
        nodes = (np.empty(0, np.int64), NOTHING)
        if self.spread:
            nodes = self.spread.interpolation(factors.spread)
        return Points(factors.values, scale, factors.lgd_multiplier, *nodes)

    @cached_property
    def tiltable_loss(self) -> Floats:
        """Each step's loss above its obligor's least, and 0 for obligors too small to matter."""
        starts = self.steps.first_step[:-1]
        above = self.steps.loss - np.minimum.reduceat(self.steps.loss, starts)[self.owner]
        mean = np.add.reduceat(self._probability * above, starts)
        variance = np.add.reduceat(self._probability * (above - mean[self.owner]) ** 2, starts)
        span = np.maximum.reduceat(above, starts)
        by_size = np.argsort(span, kind="stable")
        left_out = np.cumsum(variance[by_size]) < _UNTILTED_VARIANCE * variance.sum()
        return np.where(span[self.owner] >= span[by_size[left_out.sum()]], above, 0.0)

    def tilted(self, tilt: float) -> Steps:
        """The steps, with log-probabilities raised by `tilt` times their loss."""
        tilts = np.minimum(tilt * self.tiltable_loss, LARGEST_TILT)
        return self.steps._replace(tilt=tilts, odds=np.exp(tilts))

    def expected_weights(self, ladders: Ladders) -> tuple[Floats, Floats | None]:
        """The weights by step and by node that give the expected loss on this book's ladders."""
        rho = asset_correlation(self.book, self.model)
        loading = self.factor_map.global_loading[self.steps.factor]
        return expected_weights(ladders, rho, loading, self.model.nu)

    @cached_property
    def known_mean(self) -> float | None:
        """The expected loss on ladders, where gains and losses would cancel to mostly noise."""
        if self.ladders is None or has_sampled_mean(self.model):
            return None
        by_step, by_node = self.expected_weights(self.ladders)
        mean = (by_step * self.ladders.loss).sum()
        if self.spread and by_node is not None:
            mean += (by_node * self.spread.loss).sum()
        return float(mean)

    @property
    def can_lose_in_good_states(self) -> bool:
        """Whether some obligor loses more on a better step, as a short position does."""
        return bool(((np.diff(self.steps.loss) > 0) & (np.diff(self.owner) == 0)).any())

    @property
    def loses_by_default_alone(self) -> bool:
        """Whether every loss is a share of an amount in default."""
        return not (self.model.migration or has_shorts(self.book))

    @property
    def is_certain(self) -> bool:
        """Whether every scenario has the same loss."""
        lgd_varies = has_sampled_mean(self.model) or self.steps.lgd_precision.any()
        moves = self.spread is not None or lgd_varies
        return not (self.tiltable_loss.any() or (moves and self.largest_loss != 0))

    @cached_property
    def largest_loss(self) -> float:
        """No scenario loses more."""
        steps = self.steps
        lgd = np.where(steps.lgd_precision[self.owner] > 0, 1, steps.lgd)
        if has_sampled_mean(self.model):
            lgd = np.maximum(lgd, steps.lgd_cap)
        worst = steps.loss_by_node.max(axis=1) if self.spread else steps.loss
        worst = worst + steps.recoverable * (lgd - steps.lgd)
        return float(np.maximum.reduceat(worst, steps.first_step[:-1]).sum())


def latent_quantiles(cumulative: Floats, nu: float | None) -> Floats:
    """The latent variable's quantiles, and 0 in place of that of a last step."""
    levels = np.where(cumulative < 1, np.maximum(cumulative, 1e-100), 0.5)
    if nu is None:
        return special.ndtri(levels)
    distinct, place = np.unique(levels, return_inverse=True)
    return special.stdtrit(nu, distinct)[place]


def steps_of(ladders: Ladders, thresholds: Floats, rho: Floats, factor: Integers) -> Steps:
    """Untilted steps with fixed LGDs. `thresholds` are those of the latent variable, by step."""
    level = thresholds / np.sqrt(1 - rho)[ladders.obligor]
    if (own := ladders.survivors) is not None:
        level = np.where(own.survives & (ladders.cumulative < 1), own.level, level)
    slope = np.sqrt(rho / (1 - rho))
    order = np.lexsort((np.add.reduceat(level, ladders.first_step[:-1]), slope, factor))
    loss = np.array(ladders.loss, dtype=float)
    by_node = loss[:, None] + ladders.spread.loss if ladders.spread else NOTHING
    held = ladders.in_default
    survives = own.survives if own else np.zeros(len(loss), dtype=bool)
    return Steps(
        order=order,
        identity=order,
        first_step=np.array(ladders.first_step, dtype=np.int64),
        factor=np.array(factor, dtype=np.int64),
        kind=_kinds(ladders.first_step, order, factor, slope, level, survives),
        slope=slope,
        lgd_precision=np.zeros(len(rho)),
        lgd_cap=1.0,
        level=level,
        recoverable=held.amount if held else np.zeros(len(loss)),
        lgd=held.lgd if held else np.zeros(len(loss)),
        loss=loss,
        loss_by_node=np.ascontiguousarray(by_node),
        tilt=np.zeros(len(loss)),
        odds=np.ones(len(loss)),
        survives=survives,
        survivor_slope=own.slope if own else 0.0,
    )


def _kinds(
    first_step: Integers,
    order: Integers,
    factor: Integers,
    slope: Floats,
    level: Floats,
    survives: Flags,
) -> Integers:
    """Number the runs of obligors that follow each other in `order` with the same probabilities."""
    before = np.empty_like(order)
    before[order] = np.roll(order, 1)
    counts = np.diff(first_step)
    differs = (counts != counts[before]) | (factor != factor[before]) | (slope != slope[before])
    shift = np.where(differs, 0, first_step[before] - first_step[:-1])
    twin = np.arange(len(level)) + np.repeat(shift, counts)  # the same step of the one before
    unlike = (level != level[twin]) | (survives != survives[twin])
    differs |= np.logical_or.reduceat(unlike, first_step[:-1])
    kinds = np.empty_like(order)
    kinds[order] = np.cumsum(differs[order])
    return kinds
