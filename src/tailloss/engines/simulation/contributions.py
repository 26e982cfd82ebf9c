"""Who drives a simulated loss. The scenarios are drawn again, since their steps were not kept."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from tailloss import progress
from tailloss.arrays import Floats
from tailloss.core.ladders import SOURCES
from tailloss.core.loss import VAR_WINDOW
from tailloss.core.model import has_sampled_mean
from tailloss.engines.atoms import Atoms
from tailloss.engines.attribution import Grouping, contribution_frame, scaled_to
from tailloss.engines.kernels.tally import Tally
from tailloss.engines.simulation.chunks import CHUNK, in_order
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.sampler import Draws, Sampler

if TYPE_CHECKING:
    import pandas as pd

_GROUPS = 32  # independent groups of scenarios behind the errors
_CELLS_AT_ONCE = 8_000_000  # steps by nodes, over all threads: each needs several such tables
_BY_GROUP = ("window", "tail")  # the kinds of sum that get an error
_EDGES = (*VAR_WINDOW, 1.0)  # multiples of the tail probability at which those sums begin or end
_EDGE_WIDTHS = (0.002, 0.2)  # the least and the most, in the same unit


@dataclass(frozen=True)
class Parts:
    """Weighted losses: by obligor, or on ladders by position and source."""

    values: Floats

    def in_rows(self, rows: Grouping) -> Floats:
        """Add them up to the rows of a frame."""
        return (rows.of_obligors if self.values.ndim == 1 else rows.of_positions)(self.values)


class Replay:
    """Weighted sums of every obligor's loss at one level, for each group of scenarios."""

    def __init__(
        self, sampler: Sampler, draws: Draws, law: Atoms, tail: float, threads: int
    ) -> None:
        self._latent = sampler.latent
        self._tail = tail
        count = len(draws.loss)
        blocks = -(-count // sampler.block)
        groups = min(_GROUPS, blocks)
        starts = np.arange(groups) * blocks // groups * sampler.block
        self._sizes = np.diff(starts, append=count) / count

        def beyond(edge: float) -> Floats:
            return draws.weight / count * law.tail_share(draws.loss, tail * edge)

        self._quantiles = {edge: law.quantile(tail * edge) for edge in _EDGES}
        self._mass_beyond = {edge: np.add.reduceat(beyond(edge), starts) for edge in _EDGES}
        kinds = {"window": beyond(VAR_WINDOW[0]) - beyond(VAR_WINDOW[1]), "tail": beyond(1)}
        if has_sampled_mean(self._latent.model):
            kinds["all"] = draws.weight / count
        # Spread risk leaves no atoms, so a loss is made up alike throughout the window.
        for edge in _EDGES if self._latent.spread is None else ():
            # As far as sampling error could move the edge.
            moves = self._error(self._mass_beyond[edge][:, None])[0] / tail
            width = np.clip(moves, *_EDGE_WIDTHS)
            kinds[f"at {edge}"] = beyond(edge + width) - beyond(edge - width)
        self._masses = {kind: float(weights.sum()) for kind, weights in kinds.items()}
        spans = list(pairwise([*starts.tolist(), count]))
        self._by_group, self._totals = _replayed(sampler, kinds, spans, threads)

    def frame(self, rows: Grouping, var: float, var_error: float) -> "pd.DataFrame":
        """The contributions by `rows`, with errors from each group's influence on them."""
        window, tail = (
            np.array([parts.in_rows(rows) for parts in self._by_group[kind]]) for kind in _BY_GROUP
        )
        el = (self._totals.get("all") or _expected(self._latent)).in_rows(rows)
        window_mass = self._masses["window"] or 1.0
        mean = window.sum(axis=0) / window_mass
        var_parts = scaled_to(var, mean if mean.any() else el)

        def moved_by_edge(edge: float) -> Floats:
            """A group with more mass beyond an edge pushes as much out, at the edge's loss."""
            if mass := self._masses.get(f"at {edge}"):
                at_edge = self._totals[f"at {edge}"].in_rows(rows) / mass
            else:
                at_edge = scaled_to(self._quantiles[edge], var_parts)
            return np.outer(self._mass_beyond[edge], at_edge)

        wide, narrow = VAR_WINDOW
        influence = (window - moved_by_edge(wide) + moved_by_edge(narrow)) / window_mass
        # Scaling to VaR takes out what moves the window's total, and brings in VaR's own error.
        size = np.abs(var_parts) / (np.abs(var_parts).sum() or 1)
        influence -= np.outer(influence.sum(axis=1), size)
        scaling = np.abs(var_parts).sum() / (np.abs(mean).sum() or 1)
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
        """The standard error of each column's sum over the groups."""
        residuals = influence - np.outer(self._sizes, influence.sum(axis=0))
        return np.sqrt((residuals**2).sum(axis=0) / (1 - (self._sizes**2).sum()))


def _replayed(
    sampler: Sampler, kinds: dict[str, Floats], spans: list[tuple[int, int]], threads: int
) -> tuple[dict[str, list[Parts]], dict[str, Parts]]:
    """Sum the losses under each kind of weights: by span for the first kinds, else over all."""
    latent = sampler.latent
    coefficients = np.column_stack(list(kinds.values()))
    by_group: dict[str, list[Parts]] = {kind: [] for kind in _BY_GROUP}
    others = list(kinds)[len(_BY_GROUP) :]
    totals = _empty_sums(latent, len(others))

    def summed(start: int, stop: int) -> tuple[list[Parts], list[Floats]]:
        sums = _sums(sampler, coefficients, start, stop)
        parts = [_parts(latent, sums, column) for column in range(len(_BY_GROUP))]
        return parts, [array[..., len(_BY_GROUP) :].copy() for array in sums]

    affordable = _CELLS_AT_ONCE // max(latent.steps.loss_by_node.size, 1)
    threads = min(threads, max(affordable, 1))
    with progress.working("Finding the contributions", len(spans)) as advance:
        for parts, rest in in_order(summed, spans, threads):
            for kind, own in zip(_BY_GROUP, parts, strict=True):
                by_group[kind].append(own)
            for total, array in zip(totals, rest, strict=True):
                total += array
            advance(1)
    return by_group, {kind: _parts(latent, totals, column) for column, kind in enumerate(others)}


def _empty_sums(latent: LatentBook, kinds: int) -> list[Floats]:
    """The sums of a `Tally`, each with a last axis of kinds."""
    shapes = (latent.steps.loss.shape, latent.steps.loss_by_node.shape, latent.steps.lgd.shape)
    return [np.zeros((*shape, kinds)) for shape in shapes]


def _sums(sampler: Sampler, coefficients: Floats, start: int, stop: int) -> list[Floats]:
    """Tally the scenarios from `start` up to `stop`."""
    latent = sampler.latent
    sums = _empty_sums(latent, coefficients.shape[1])
    for index in range(start // CHUNK, math.ceil(stop / CHUNK)):
        first = index * CHUNK
        own = coefficients[first : first + CHUNK].copy()
        own[: max(start - first, 0)] = 0
        own[stop - first :] = 0
        sampler.add_to(Tally(own, *sums), index)
    if sampler.counts_steps and latent.spread is None:  # the kernel leaves the last steps out
        first_step = latent.steps.first_step
        others = np.add.reduceat(sums[0], first_step[:-1])
        sums[0][first_step[1:] - 1] = coefficients[start:stop].sum(axis=0) - others
    return sums


def _parts(latent: LatentBook, sums: list[Floats], kind: int) -> Parts:
    by_step, by_node, excess = (np.ascontiguousarray(array[..., kind]) for array in sums)
    if (ladders := latent.ladders) is None:
        return Parts(np.bincount(latent.owner, excess + by_step * latent.steps.loss).astype(float))
    parts = ladders.split(by_step, by_node if latent.spread else None)
    if ladders.in_default and excess.any():
        parts[:, SOURCES.index("default")] += ladders.in_default.split(excess)
    return Parts(parts)


def _expected(latent: LatentBook) -> Parts:
    book = latent.book
    ladders = latent.ladders
    if ladders is None:
        return Parts(book.weight * book.lgd * book.pd)
    return Parts(ladders.split(*latent.expected_weights(ladders)))
