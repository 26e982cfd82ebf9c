"""A coarse look at the factors: where the loss lies, and how fast its law changes."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.engines.exact.obligors import Obligors

PROBES = np.arange(-8.0, 9.0)  # values of a factor, one standard deviation apart
MOST_HALVINGS = 6
_BEST_FACTOR = 7.0  # no state lies beyond, where the loss falls as the factors rise
_LOG_IMPOSSIBLE = -55.0
_LEAST_LOG_DENSITY = -48.0  # of a scale, against the likeliest


class Survey:
    """The moments of each sector's loss, at each scale of the t-copula and each probe.

    Attributes
    ----------
    scales, scale_weights
        The rule that integrates over the t-copula's scale. Each `halving` doubles its nodes.
    mean, variance, information
        Sectors by scales by probes. The mean counts from the sector's lowest loss.
        `information` bounds the Fisher information of the obligors' steps about the factor.
    """

    def __init__(
        self, obligors: Obligors, global_share: float, nu: float | None, halvings: int
    ) -> None:
        self.obligors = obligors
        self.global_share = global_share
        self.scales, self.scale_weights = _scale_rule(obligors, global_share, nu, halvings)
        scale = np.repeat(self.scales, len(PROBES))
        factor = np.tile(PROBES, len(self.scales))
        sums = np.zeros((3, obligors.sectors, len(scale)))
        for batch in obligors.batches:
            distances = batch.distances(scale, factor)
            loss = batch.loss - batch.loss.min(axis=1, keepdims=True)
            moments = np.stack([loss, loss**2], axis=1) @ batch.chances_at(distances)
            # A steep obligor may change between two probes, so it counts at the nearer one.
            slope = np.maximum(batch.slope, batch.survivor_slope)
            reach = np.maximum(slope - 1, 0)[:, None, None] / 2
            nearest = np.clip(np.abs(distances) - reach, 0, 20)
            # This bounds φ²/(Φ(1 − Φ)), and a ladder tells no more than its latent variable.
            told = np.minimum(0.64 * np.exp(-0.36 * nearest**2).sum(axis=1), 1)
            sums[0, batch.sector] += moments[:, 0].sum(axis=0)
            sums[1, batch.sector] += (moments[:, 1] - moments[:, 0] ** 2).sum(axis=0)
            sums[2, batch.sector] += (np.bincount(batch.kind) * slope**2) @ told
        shape = (3, obligors.sectors, len(self.scales), len(PROBES))
        self.mean, self.variance, self.information = np.maximum(sums, 0).reshape(shape)

    def rough_quantile(self, tail: float) -> float:
        """Guess a quantile, as if each state's law were normal."""
        share = self.global_share
        own = mixing(PROBES, PROBES, math.sqrt(share), max(1 - share, 1e-3)).T
        mean = self.mean @ own
        variance = ((self.variance + self.mean**2) @ own - mean**2).sum(axis=0)
        mean = mean.sum(axis=0)
        deviation = np.sqrt(np.maximum(variance, 0) + np.gradient(mean, axis=1) ** 2 / 24) + 1e-300
        weight = np.outer(self.scale_weights, normal_weights(PROBES))
        span = self.obligors.highest - self.obligors.lowest
        low = min(self.obligors.first_gap, span)
        high = span
        for _ in range(20):
            middle = math.sqrt(low * high)
            if (weight * special.ndtr((mean - middle) / deviation)).sum() > tail:
                low = middle
            else:
                high = middle
        return self.obligors.lowest + high

    def window_start(self, width: float) -> float:
        """Where a window of this width can start: the later, the fewer frequencies it needs.

        Rare losses may lie before it, but none so far before that they wrap round into it.
        """
        lowest = self.obligors.lowest
        if not self.obligors.is_monotone or self._rarely_below < lowest + width / 10:
            return lowest
        # The narrowest window is about a gap wide, and must still reach the losses that occur.
        never_below = self._never_below - 2 * self.obligors.first_gap
        return min(self._rarely_below, never_below + width / 2) if never_below > lowest else lowest

    @cached_property
    def _rarely_below(self) -> float:
        good_year = np.searchsorted(PROBES, 3)
        low = self.mean.sum(axis=0) - 4 * np.sqrt(self.variance.sum(axis=0))
        return self.obligors.lowest + float(low[self.scale_weights > 1e-4, good_year].min())

    @cached_property
    def _never_below(self) -> float:
        """Chernoff's bound on the loss in the best state, at the scale where that is lowest."""
        obligors = self.obligors
        deviation = math.sqrt(self.variance.sum(axis=0)[:, -2].max()) + 1e-3 * obligors.first_gap
        rates = np.array([[2.0], [5.0], [10.0]]) / deviation
        decay = np.exp(-rates * obligors.above_least)
        bounds = []
        for scale in self.scales:
            weighted = decay * obligors.chances_given(scale, _BEST_FACTOR, 1.0)
            expected = np.add.reduceat(weighted, obligors.ladders.first_step[:-1], axis=1)
            exponent = np.log(expected + 1e-15).sum(axis=1)
            bounds.append(((_LOG_IMPOSSIBLE - exponent) / rates[:, 0]).max())
        return obligors.lowest + float(min(bounds))

    def log_chance_above(self, distance: float) -> Floats:
        """Bennett's bound on the loss passing `distance`, by scale and probe, for one sector."""
        jump = self.obligors.largest_range or 1.0  # perfect hedges have no range
        variance = self.variance[0] + 1e-15 * jump**2
        ratio = np.maximum(distance - self.mean[0], 0) * jump / variance
        return -variance / jump**2 * ((1 + ratio) * np.log1p(ratio) - ratio)


def normal_weights(nodes: Floats) -> Floats:
    """The trapezoid weights of a standard normal variable on even nodes that cover it."""
    density = np.exp(-(nodes**2) / 2)
    return density / density.sum()


def mixing(given: Floats, nodes: Floats, loading: float, variance: float) -> Floats:
    """The weights of a sector's factor at `nodes`, in a row for each `given` global factor."""
    exponent = -((nodes - loading * given[:, None]) ** 2) / (2 * variance)
    density = np.exp(np.maximum(exponent - exponent.max(axis=1, keepdims=True), -200))
    return density / density.sum(axis=1, keepdims=True)


def scale_error(even: Floats, odd: Floats, least: float) -> float:
    """The relative error of probabilities from `least` up, given their even and odd scales' parts.

    Those parts differ by the error of twice the step. Halving a step squares its error at least,
    and takes it to the fourth power at best.
    """
    return float((np.abs(even - odd) / np.maximum(even + odd, least)).max() ** 2.5)


def _scale_rule(
    obligors: Obligors, global_share: float, nu: float | None, halvings: int
) -> tuple[Floats, Floats]:
    """The trapezoid rule in the log of the scale, whose long left tail is drawn in."""
    if nu is None:
        return np.ones(1), np.ones(1)
    farthest = np.abs(obligors.level).max(where=np.isfinite(obligors.level), initial=1)
    # To the left of this, every threshold is as good as zero.
    bend = max(-math.log(farthest), _LEAST_LOG_DENSITY / nu) - 1
    bend = min(bend, -3)
    # The more the factors move the loss, the more they smooth what the scale does to it.
    slope = obligors.slope[obligors.uncertain]
    correlation = float(np.mean(slope**2 / (1 + slope**2))) * (1 + global_share) / 2
    step = 1 / math.sqrt(4 / min(max(correlation, 0.07), 0.25) + 2 * nu) / 2**halvings
    reach = math.sqrt(-_LEAST_LOG_DENSITY / nu)
    left = max(bend - 4, _LEAST_LOG_DENSITY / nu - reach)
    nodes = step * np.arange(math.floor(left / step), math.ceil(min(reach, 2.5) / step) + 1)
    log_scale = nodes - math.exp(bend) * np.expm1(-nodes)
    log_density = nu * (log_scale - np.expm1(2 * log_scale) / 2)
    kept = log_density > _LEAST_LOG_DENSITY
    weights = (np.exp(log_density) * (1 + np.exp(bend - nodes)))[kept]
    return np.exp(log_scale[kept]), weights / weights.sum()
