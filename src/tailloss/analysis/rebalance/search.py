"""Find what to hold, by cutting planes (Kelley, 1960).

ES is convex and scales with the holdings, and the contributions are its gradient. So the
contributions of any book give a plane that lies below the ES of every other, and the least sale
under those planes is a lower bound. VaR and a group's part are not convex: each is taken as
linear around the last few books.

A step moves each position only so far, and less once it swings to and fro. Without that, the planes
of a book of hundreds of names close in too slowly.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy import sparse

from tailloss import progress
from tailloss.analysis.rebalance.program import Program, Rows
from tailloss.analysis.result import Risk
from tailloss.analysis.review.limits import group_of_each
from tailloss.arrays import Floats
from tailloss.config.schema import RiskLimit
from tailloss.core.portfolio import Portfolio

_FIRST_REACH = 0.25  # of a position: how far one step may move it
_GAP = 0.015  # of the sale, above the least that the planes allow
_MOST_STEPS = 60
_RESTARTS = (1, 2, 3, 8)  # how many of the largest contributors a fresh start leaves out
_PATIENCE = 8  # steps without a book within the limits, after which every plane stands
_REMEMBERED = 8  # planes of a limit that is not convex
_TRACE = 1e-6  # of a position that is sold stays in the search, so that it has a gradient
_ERRORS = 3  # standard errors that a simulated figure stays below its limit
_ROUNDING = 1e-9
_LEAST_ROOM = 1e-5
# A group's part falls faster than its size: like its square, if its own defaults make the tail.
_STEEPNESS = 1.5


@dataclass(frozen=True, eq=False)
class Found:
    """The amounts to hold, or else the places of the limits that stand in the way.

    `bound` is the least that any sale can be, in money. It is None, and the obstacles are not
    proven, if a limit that is not convex had a say.
    """

    held: Floats | None
    bound: float | None
    obstacles: Sequence[int] = ()


class Search:
    """The planes that are known so far. Amounts are in units of the mean position."""

    def __init__(
        self,
        book: Portfolio,
        limits: Sequence[RiskLimit],
        least: Floats,
        risk_of: Callable[[Floats], Risk],
    ) -> None:
        amounts = book.positions["ead"].to_numpy()
        self._unit = book.total_ead / len(amounts)
        self._program = Program(amounts / self._unit, least / self._unit)
        self._limits = limits
        self._risk_of = risk_of
        self._groups = [_members(group_of_each(limit, book)) for limit in limits]
        self._obligors = _members(book.positions["obligor"].to_numpy())
        self._linear = [
            Rows(place, groups, np.full(groups.shape[0], limit.max), is_exact=True)
            for place, (limit, groups) in enumerate(zip(limits, self._groups, strict=True))
            if limit.measure == "exposure"
        ]
        self._proven: list[Rows] = []  # planes that no book within the limits passes
        self._planes: list[Rows] = []  # the same, less the room for sampling error
        self._local: dict[int, list[Rows]] = {}  # of the limits that are not convex, once breached
        self._worth: Floats | float = 1.0

    @progress.working("Searching for the smallest sale")
    def run(self, risk: Risk, room: float = 0.0) -> Found:
        """Start from the `risk` of the whole book, and keep this share of each risk limit free."""
        program = self._program
        best = self._descend(program.amounts, risk, room, _MOST_STEPS)
        # Where a few names make the tail, VaR may fall only once some of them have all but gone.
        drivers = np.argsort(-risk.loss.contributions(risk.alpha)["es"].to_numpy())
        for count in _RESTARTS:
            if best is not None or not self._local or count >= len(drivers):
                break
            self._local = {place: [] for place in self._local}
            is_driver = self._obligors[drivers[:count]].sum(axis=0) > 0
            start = np.where(is_driver, program.least, program.amounts)
            best = self._descend(start, self._measured(start), room, _MOST_STEPS // 4)
        if best is not None and self._local:
            best = self._bought_back(best, room)
        return self._outcome(best)

    def _bought_back(self, held: Floats, room: float) -> Floats:
        """Undo as much of a sale as the limits allow. A part that jumps defeats any plane."""
        widest = self._program.solve([*self._linear, *self._planes], self._worth)
        if widest is None:
            return held
        within, beyond, share = 0.0, 1.0, 2 * _GAP
        while beyond - within > 2 * _GAP:
            book = held + share * (widest - held)
            if self._learn(book, self._measured(book), room) <= 0:
                within = share
            else:
                beyond = share
            share = (within + beyond) / 2
        return held + within * (widest - held)

    def _descend(self, held: Floats, risk: Risk, room: float, steps: int) -> Floats | None:
        """Return the largest book within the limits that the steps from `held` come across."""
        program = self._program
        best, best_sale = None, np.inf
        reach = _FIRST_REACH * np.abs(program.amounts)
        last_move = np.zeros(len(held))
        gap = _GAP / 2 if risk.scenarios else _GAP  # the room for sampling error takes the rest
        for step in range(steps):
            excess = self._learn(held, risk, room, relents=best is not None or step < _PATIENCE)
            is_spread = self._meets_linear(held)
            if excess <= 0 and is_spread and program.sale(held) < best_sale:
                best, best_sale = held, program.sale(held)
            aim = program.solve(self._rows, self._worth)
            if aim is None or best_sale <= (1 + gap) * program.sale(aim):
                break
            if excess > 0 or is_spread:  # else only exposures are at fault, and they are linear
                haste = 1.0 if best is not None else 1.3 ** max(step - steps / 2, 0)
                box = (held - reach, held + reach)
                near = program.solve(self._rows, self._worth, box)
                if near is None:  # go towards the aim, as far as the box allows
                    aim = np.clip(aim, *box)
                    reach = 1.5 * reach
                elif self._local and best_sale <= (1 + gap / 2) * program.sale(near):
                    break
                else:
                    aim = self._with_room(near, box, haste * excess, haste * gap / 3)
            move = aim - held
            presses_on = (move * last_move > 0) & (np.abs(move) >= 0.99 * reach)
            reach = reach * np.select([move * last_move < 0, presses_on], [0.5, 1.5], 1)
            last_move = np.where(np.abs(move) > _ROUNDING, move, last_move)
            held = aim
            risk = self._measured(held)
        return best

    def _measured(self, held: Floats) -> Risk:
        return self._risk_of(self._with_traces(held) * self._unit)

    @property
    def _rows(self) -> list[Rows]:
        return [*self._linear, *self._planes, *chain(*self._local.values())]

    def _with_room(
        self, aim: Floats, box: tuple[Floats, Floats], room: float, more: float
    ) -> Floats:
        """Planes flatter a book, so sell up to this share `more` for some room below them."""
        budget = (1 + more) * self._program.sale(aim)
        wanted = (0.0, max(room, _LEAST_ROOM))
        roomier = self._program.solve(self._rows, self._worth, box, wanted, budget)
        return aim if roomier is None else roomier

    def _outcome(self, best: Floats | None) -> Found:
        program = self._program
        proven = [*self._linear, *self._proven]
        lowest = program.solve(proven)
        if lowest is None and best is None:
            return Found(None, np.inf, program.obstacles(proven))
        if best is None:
            return Found(None, None, program.obstacles(self._rows))
        if lowest is None or self._local:
            return Found(best * self._unit, None)
        return Found(best * self._unit, program.sale(lowest) * self._unit)

    def _learn(self, held: Floats, risk: Risk, room: float, relents: bool = True) -> float:
        """Add a book's planes. Return by what share it passes the risk limit that it uses most."""
        parts = risk.loss.contributions(risk.alpha, "position")
        measured = self._with_traces(held)
        total = risk.book.total_ead / self._unit
        per_unit = np.divide(total, measured, np.zeros(len(held)), where=measured != 0)
        if np.isscalar(self._worth):  # of two sales of one size, take that of the riskier bonds
            slope = parts["es"].to_numpy() * per_unit
            self._worth = 1 - 1e-4 * slope / (np.abs(slope).max() or 1)
        excess = -np.inf
        for place, (limit, groups) in enumerate(zip(self._limits, self._groups, strict=True)):
            if limit.measure == "exposure" or not groups.shape[0]:
                continue
            part = parts[limit.measure].to_numpy()
            shares = groups @ part
            weights = sparse.csr_array(groups * (part * per_unit))
            error = np.array([getattr(risk, f"{limit.measure}_std_error")])
            is_whole = not (limit.by or limit.where)
            if not is_whole:  # an obligor's bonds err together
                own = (groups * parts[f"{limit.measure}_std_error"].to_numpy()) @ self._obligors.T
                error = np.hypot(np.sqrt((own**2).sum(axis=1)), error * shares / (part.sum() or 1))
            most = limit.max * (1 - room) - _ERRORS * error
            over = float((shares - most).max() / limit.max)
            excess = max(excess, over)
            if is_whole and limit.measure == "es":
                self._proven.append(Rows(place, weights, np.array([limit.max])))
                self._planes.append(Rows(place, weights, most))
            elif over > 0 or place in self._local:
                steepness = 1.0 if is_whole else _STEEPNESS
                newest = Rows(place, steepness * weights, most, (steepness - 1) * shares * total)
                older = self._local.get(place, [])
                if relents:  # lower the planes that overstate this book, and forget the oldest
                    older = [_lowered(one, measured, shares * total) for one in older[:_REMEMBERED]]
                self._local[place] = [newest, *older]
        return excess

    def _meets_linear(self, held: Floats) -> bool:
        total = held.clip(0).sum() * (1 + _ROUNDING)
        return all((rows.weights @ held <= rows.most * total).all() for rows in self._linear)

    def _with_traces(self, held: Floats) -> Floats:
        amounts = self._program.amounts
        return np.where(amounts > 0, np.maximum(held, _TRACE * amounts), held)


def _lowered(rows: Rows, held: Floats, figures: Floats) -> Rows:
    return replace(rows, offset=np.maximum(rows.offset, rows.weights @ held - figures))


def _members(group: np.ndarray) -> sparse.csr_array:
    """Mark the positions of each group that has any, groups by positions. -1 is in none."""
    (columns,) = np.nonzero(group >= 0)
    names, rows = np.unique(group[columns], return_inverse=True)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(names), len(group)))
