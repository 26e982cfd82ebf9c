"""Who drives a simulated loss. The scenarios are drawn again, since their steps were not kept."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.loss import VAR_WINDOW
from tailloss.engines.atoms import Atoms
from tailloss.engines.attribution import Grouping, contribution_frame, scaled_to
from tailloss.engines.kernels.ladders import Tally
from tailloss.engines.simulation.chunks import CHUNK, in_order
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.sampler import Draws, Sampler

if TYPE_CHECKING:
    import pandas as pd

_GROUPS = 32  # independent groups of scenarios behind the errors
_EDGE_WIDTH = 0.05  # the loss at a quantile is a mean over tail probabilities this near, relatively


@dataclass(frozen=True)
class Parts:
    """Weighted losses, by obligor and by position and source. They add to each other."""

    by_obligor: Floats
    by_position: Floats | None = None

    def in_rows(self, rows: Grouping) -> Floats:
        """Add them up to the rows of a frame."""
        if self.by_position is None:
            return rows.of_obligors(self.by_obligor)
        sums = rows.of_positions(self.by_position)
        return sums + rows.of_obligors(self.by_obligor) if self.by_obligor.any() else sums


class Replay:
    """Weighted sums of every obligor's loss at one level, for each group of scenarios."""

    def __init__(
        self, sampler: Sampler, draws: Draws, law: Atoms, tail: float, threads: int
    ) -> None:
        self._sampler = sampler
        self._tail = tail
        latent = sampler.latent
        count = len(draws.loss)

        def between(wide: float, narrow: float) -> Floats:
            within = law.tail_share(draws.loss, tail * wide)
            return within - law.tail_share(draws.loss, tail * narrow)

        kinds = {"window": between(*VAR_WINDOW), "tail": law.tail_share(draws.loss, tail)}
        if latent.model.state_lgd is not None:
            kinds["all"] = np.ones(count)
        # Spread risk leaves no atoms, so a loss is made up alike throughout the window.
        self._has_edges = latent.spread is None
        edges = (*VAR_WINDOW, 1.0)
        if self._has_edges:
            kinds |= {f"at {x}": between(x + _EDGE_WIDTH, x - _EDGE_WIDTH) for x in edges}
        self._kinds = list(kinds)
        self._coefficients = np.column_stack(list(kinds.values())) * (draws.weight / count)[:, None]

        blocks = -(-count // sampler.block)
        groups = min(_GROUPS, blocks)
        starts = np.arange(groups) * blocks // groups * sampler.block
        spans = list(pairwise([*starts.tolist(), count]))
        self._sizes = np.diff(starts, append=count) / count
        self._groups = list(in_order(self._sums, spans, threads))
        self._masses = dict(zip(kinds, self._coefficients.sum(axis=0), strict=True))
        self._quantiles = {x: law.quantile(min(tail * x, 1.0)) for x in edges}
        self._mass_beyond = {
            x: np.add.reduceat(draws.weight * law.tail_share(draws.loss, tail * x), starts) / count
            for x in edges
        }
        del self._coefficients

    def frame(self, rows: Grouping, var: float, var_error: float) -> "pd.DataFrame":
        """The contributions by `rows`, with errors from each group's influence on them."""

        def by_group(kind: str) -> Floats:
            return np.array([group[kind].in_rows(rows) for group in self._groups])

        if "all" in self._kinds:
            el = by_group("all").sum(axis=0)
        else:
            el = _expected(self._sampler.latent).in_rows(rows)
        window = by_group("window")
        window_mass = self._masses["window"] or 1.0
        mean = window.sum(axis=0) / window_mass
        var_parts = scaled_to(var, mean if mean.any() else el)

        def moved_by_edge(edge: float) -> Floats:
            """A group with more mass beyond an edge pushes as much out, at the edge's loss."""
            kind = f"at {edge}"
            if self._has_edges and self._masses[kind] > 0:
                at_edge = by_group(kind).sum(axis=0) / self._masses[kind]
            else:
                at_edge = scaled_to(self._quantiles[edge], var_parts)
            return np.outer(self._mass_beyond[edge], at_edge)

        wide, narrow = VAR_WINDOW
        influence = (window - moved_by_edge(wide) + moved_by_edge(narrow)) / window_mass
        # Scaling to VaR takes out what moves the window's total, and brings in VaR's own error.
        size = np.abs(var_parts) / (np.abs(var_parts).sum() or 1)
        influence -= np.outer(influence.sum(axis=1), size)
        scaling = np.abs(var_parts).sum() / (np.abs(mean).sum() or 1)
        tail = by_group("tail")
        return contribution_frame(
            rows,
            el=el,
            var=var_parts,
            es=tail.sum(axis=0) / self._tail,
            errors=(
                np.hypot(scaling * self._error(influence), size * var_error),
                self._error(tail - moved_by_edge(1.0)) / self._tail,
            ),
        )

    def _error(self, influence: Floats) -> Floats:
        residuals = influence - np.outer(self._sizes, influence.sum(axis=0))
        return np.sqrt((residuals**2).sum(axis=0) / (1 - (self._sizes**2).sum()))

    def _sums(self, start: int, stop: int) -> dict[str, Parts]:
        latent = self._sampler.latent
        steps = latent.steps
        kinds = len(self._kinds)
        sums = (
            np.zeros((len(steps.loss), kinds)),
            np.zeros((*steps.loss_by_node.shape, kinds)),
            np.zeros((len(latent.book), kinds)),
        )
        for index in range(start // CHUNK, math.ceil(stop / CHUNK)):
            first = index * CHUNK
            coefficients = self._coefficients[first : first + CHUNK].copy()
            coefficients[: max(start - first, 0)] = 0
            coefficients[stop - first :] = 0
            self._sampler.add_to(Tally(coefficients, *sums), index)
        by_step, by_node, by_obligor = sums
        if latent.spread is None:  # the kernel leaves the last steps out
            others = np.add.reduceat(by_step, steps.first_step[:-1])
            by_step[steps.first_step[1:] - 1] = self._coefficients[start:stop].sum(axis=0) - others
        if not self._sampler.counts_steps:
            by_step[:] = 0
        return {
            name: _parts(latent, by_step[:, kind], by_node[:, :, kind], by_obligor[:, kind])
            for kind, name in enumerate(self._kinds)
        }


def _parts(latent: LatentBook, by_step: Floats, by_node: Floats, by_obligor: Floats) -> Parts:
    if latent.ladders is None:
        return Parts(by_obligor + np.bincount(latent.owner, by_step * latent.steps.loss))
    return Parts(by_obligor, latent.ladders.split(by_step, by_node if latent.spread else None))


def _expected(latent: LatentBook) -> Parts:
    book = latent.book
    ladders = latent.ladders
    if ladders is None:
        return Parts(book.weight * book.lgd * book.pd)
    return Parts(np.zeros(len(book)), ladders.split(*latent.expected_weights(ladders)))
