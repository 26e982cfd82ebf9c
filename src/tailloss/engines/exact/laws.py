"""Two ways to the loss law: list every set of defaults, or convolve on a grid."""

import math

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.engines.atoms import Atoms
from tailloss.engines.exact.issuers import NEGLIGIBLE, REACH, Issuers
from tailloss.errors import Unsupported

MOST_LISTED = 14  # issuers

_POINTS = 4096  # the coarsest grid
_CHEAP_WORK = 1 << 22  # issuers times points: a small book gets a finer grid for this much
_MOST_POINTS = 1 << 20
_MOST_WORK = 3e10  # grid updates
_BLUR = 1e-4  # how far rounding may move a quantile, as a share of the grid's top


class Enumeration:
    """Every set of defaults with its probability, so the atoms are exact."""

    def __init__(self, issuers: Issuers) -> None:
        losses, masses = np.zeros(1), np.zeros(1 << len(issuers))
        for loss in issuers.loss:
            losses = np.concatenate([losses, losses + loss])
        for node, weight in zip(*issuers.quadrature(-REACH, REACH, 1.5), strict=True):
            given = np.array([weight])
            for x in issuers.level - issuers.slope * node:
                given = np.concatenate([given * special.ndtr(-x), given * special.ndtr(x)])
            masses += given
        self._sets, self._count = np.argsort(losses, kind="stable"), len(issuers)
        self.atoms = Atoms(losses[self._sets], masses[self._sets])

    def rounding(self, risk: float) -> float:
        return 0.0

    def excess(self, loss: float) -> float:
        return float((self.atoms.masses * np.maximum(self.atoms.values - loss, 0)).sum())

    def on_default(self, payoffs: Floats) -> Floats:
        weighted = payoffs[:, :-1] * self.atoms.masses
        sums = [weighted[:, self._sets >> i & 1 == 1].sum(axis=1) for i in range(self._count)]
        return np.reshape(sums, (self._count, len(payoffs))).T


class Convolution:
    """The law on a grid, right for losses from `low` to `top`."""

    def __init__(self, issuers: Issuers, low: float, top: float, coarser: int = 1) -> None:
        from tailloss.engines.kernels.convolution import convolve

        self._issuers = issuers
        worst, best = issuers.factor_range(0.98 * low, 1.02 * top)
        step, on_lattice = _grid_step(issuers, top, coarser)
        multiples = np.round(issuers.loss / step) if on_lattice else issuers.loss / step
        self._steps = multiples.astype(np.int64)
        self._extra = multiples - self._steps
        size = int(top / step) + 2
        nodes, weights = issuers.quadrature(worst, max(best, worst), 1.1 if on_lattice else 0.8)
        active = (nodes >= worst) & (nodes <= best)
        self._nodes = list(zip(nodes[active], weights[active], strict=True))
        self._disasters = list(zip(nodes[nodes < worst], weights[nodes < worst], strict=True))
        window = min(size, 16 * _spread(issuers, worst) / step + 2)
        if size > _MOST_POINTS or len(self._nodes) * len(issuers) * window > _MOST_WORK:
            raise Unsupported(
                f"exact would need too fine a grid for these {len(issuers):,} issuers. "
                "Use simulate, or --method simulation."
            )

        masses, beyond = np.zeros(size), sum(weight for _, weight in self._disasters)
        values = np.arange(size, dtype=float) * step
        self._beyond_loss = sum(weight * issuers.mean_at(node) for node, weight in self._disasters)
        for node, weight in self._nodes:
            pd = issuers.pd_at(node)
            given, left = convolve(pd, self._steps, self._extra, size, _floor(weight))
            masses += weight * given
            beyond += weight * left
            if left > NEGLIGIBLE:
                self._beyond_loss += weight * ((pd * issuers.loss).sum() - (given * values).sum())
        self._beyond = beyond
        self.atoms = Atoms(values, masses, beyond)
        self._step = step

    def rounding(self, risk: float) -> float:
        """How far the grid moves a loss, but for a probability of `risk` (Bernstein's bound)."""
        if not self._extra.any():
            return 0.0
        blur, moves = self._extra * (1 - self._extra), np.geomspace(1, 1e5, 200)
        chance = np.zeros_like(moves)
        for node, weight in self._nodes:
            variance = (self._issuers.pd_at(node) * blur).sum()
            chance += 2 * weight * np.exp(-(moves**2) / (2 * (variance + moves / 3)))
        return self._step * min(moves.min(where=chance <= risk, initial=np.inf), len(blur))

    def excess(self, loss: float) -> float:
        """E[max(L − loss, 0)]."""
        on_grid = (self.atoms.masses * np.maximum(self.atoms.values - loss, 0)).sum()
        return float(on_grid + max(self._beyond_loss - loss * self._beyond, 0))

    def on_default(self, payoffs: Floats) -> Floats:
        """E[payoff and issuer i defaults]. The last column of `payoffs` holds beyond the grid."""
        from tailloss.engines.kernels.convolution import payoff_on_default

        sums = np.zeros((len(payoffs), len(self._issuers)))
        for node, weight in self._disasters:
            sums += weight * payoffs[:, -1:] * self._issuers.pd_at(node)
        for node, weight in self._nodes:
            pd = self._issuers.pd_at(node)
            sums += weight * payoff_on_default(
                pd, self._steps, self._extra, payoffs, _floor(weight)
            )
        return sums


def _floor(weight: float) -> float:
    return min(1e-4 * NEGLIGIBLE / weight, 1e-12)


def _spread(issuers: Issuers, factor: float) -> float:
    pd = issuers.pd_at(factor)
    return math.sqrt((issuers.loss**2 * pd * (1 - pd)).sum()) + float(issuers.loss[-1]) / 4


def _grid_step(issuers: Issuers, top: float, coarser: int) -> tuple[float, bool]:
    """The losses' common unit if that is affordable, else a step that blurs little."""
    step = top / min(max(_POINTS, _CHEAP_WORK // len(issuers)), 1 << 16) * coarser
    # Rounding adds variance, which moves a quantile by about 1.5 times its ratio to the spread.
    factors = np.linspace(-4, 0, 9)
    factor = next((y for y in factors if issuers.mean_at(y) <= top), 0.0)
    pd, systematic = issuers.pd_at(factor), issuers.mean_at(factor) - issuers.mean_at(factor + 1)
    spread = math.hypot(_spread(issuers, factor), systematic)
    while top / step <= _MOST_POINTS:
        extra = issuers.loss / step % 1
        if 1.5 * (pd * extra * (1 - extra)).sum() * step**2 <= _BLUR * coarser * top * spread:
            break
        step /= 1.5
    if issuers.unit and issuers.unit >= max(step / 4, top / (_MOST_POINTS - 2)):
        return issuers.unit, True
    return step, False
