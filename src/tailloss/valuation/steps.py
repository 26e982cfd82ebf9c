"""From each position's loss by state to each obligor's ladder, and back.

Positions of one obligor with the same thresholds form a cohort, which is always in one state. An
obligor's steps end at the thresholds of all its cohorts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tailloss.arrays import Floats, Integers
from tailloss.core.ladders import InDefault, Ladders, SpreadRisk
from tailloss.valuation.revaluation import Revaluation, SpreadLosses, distinct_rows


@dataclass(frozen=True, eq=False)
class _Cells:
    """Links steps to positions. A cell is a cohort in a state.

    Attributes
    ----------
    cohort
        Of each position.
    of_steps
        Steps by cells: 1 where the cohort is in that state on that step.
    """

    losses: Revaluation
    cohort: Integers
    cohorts: int
    of_steps: sparse.csc_array

    def step_sums(self, by_state: Floats) -> Floats:
        """Add up, for each step, the positions' values by state."""
        cells = np.concatenate([np.bincount(self.cohort, row, self.cohorts) for row in by_state])
        return self.of_steps @ cells

    def in_default(self, lgd: Floats) -> InDefault:
        """Return what is in default on each step, from each position's `lgd`."""
        defaults = self.of_steps[:, : self.cohorts]
        long = np.maximum(self.losses.recoverable, 0)
        amount, lost = (defaults @ np.bincount(self.cohort, x) for x in (long, long * lgd))

        def split(values: Floats) -> Floats:
            per_loss = np.divide(values, lost, np.zeros(len(lost)), where=lost > 0)
            return (defaults.T @ per_loss)[self.cohort] * long * lgd

        mean_lgd = np.divide(lost, amount, np.zeros(len(lost)), where=amount > 0)
        return InDefault(amount, mean_lgd, split)

    def spread_sums(self, spread: SpreadLosses) -> Floats:
        """Return the losses from spreads, steps by nodes."""
        states, kinds, nodes = spread.per_face.shape
        held = sparse.csr_array((spread.face, (self.cohort, spread.kind)), (self.cohorts, kinds))
        cells = np.empty((states, self.cohorts, nodes))
        for state in range(states):
            cells[state] = held @ spread.per_face[state]
        return self.of_steps @ cells.reshape(-1, nodes)

    def split(self, weights: Floats, node_weights: Floats | None = None) -> Floats:
        """Return the weighted losses by position and source: see `Ladders.split`."""
        by_cell = (self.of_steps.T @ weights).reshape(-1, self.cohorts)
        weighted = by_cell[:, self.cohort] * self.losses.loss
        from_spreads = np.zeros(len(self.cohort))
        if (spread := self.losses.spread) is not None and node_weights is not None:
            by_cell = (self.of_steps.T @ node_weights).reshape(len(by_cell), self.cohorts, -1)
            for per_face, by_cohort in zip(spread.per_face[1:], by_cell[1:], strict=True):
                from_spreads += np.einsum("pn,pn->p", per_face[spread.kind], by_cohort[self.cohort])
            from_spreads *= spread.face
        return np.column_stack([weighted[0], weighted[1:].sum(axis=0), from_spreads])


def joined_ladders(
    losses: Revaluation,
    lgd: Floats,
    cohort: Integers,
    obligor: Integers,
    thresholds: Floats,
    spread_correlation: float,
) -> Ladders:
    """Join the cohorts of each obligor in one ladder.

    Parameters
    ----------
    lgd, cohort
        Of each position.
    obligor
        Of each cohort. Every obligor has at least one.
    thresholds
        States by cohorts: the probability of this state or a worse one.
    """
    below = np.vstack([np.zeros(len(obligor)), thresholds[:-1]])
    possible = thresholds > below
    owners = np.broadcast_to(obligor, thresholds.shape)[possible]
    ends = thresholds[possible]
    first, step = distinct_rows(owners, ends)
    first_step = np.searchsorted(owners[first], np.arange(obligor.max() + 2))

    # A cell reaches from the end of the cohort's previous state to its own threshold.
    stop = np.zeros((len(thresholds) + 1, len(obligor)), dtype=np.int64)
    stop[0] = first_step[obligor]
    stop[1:][possible] = step + 1
    stop = np.maximum.accumulate(stop)
    lengths = np.diff(stop, axis=0).ravel()
    offsets = np.append(0, np.cumsum(lengths))
    steps = np.arange(offsets[-1]) + np.repeat(stop[:-1].ravel() - offsets[:-1], lengths)
    of_steps = sparse.csc_array((np.ones(len(steps)), steps, offsets), (len(first), len(lengths)))

    cells = _Cells(losses, cohort, len(obligor), of_steps)
    spread = None
    if losses.spread is not None:
        by_node = cells.spread_sums(losses.spread)
        law = losses.spread.law
        spread = SpreadRisk(-spread_correlation, law.nodes, by_node, law.size_at)
    return Ladders(
        first_step=first_step,
        cumulative=ends[first],
        loss=cells.step_sums(losses.loss),
        split=cells.split,
        spread=spread,
        in_default=cells.in_default(lgd),
    )
