"""The linear program: how much of each position to hold, under limits that are linear in that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tailloss.arrays import Floats

_NOTHING = 1e-9  # of the exposure
_DEAR = 1e3  # times any sale: what room below the limits is worth


@dataclass(frozen=True, eq=False)
class Rows:
    """Conditions ``weights @ held <= most * total + offset``, for the limit at this `place`."""

    place: int
    weights: sparse.csr_array
    most: Floats
    offset: Floats | float = 0.0
    is_exact: bool = False


@dataclass(frozen=True, eq=False)
class Program:
    """Each position stays between `least` and its amount. `total` adds up the long ones."""

    amounts: Floats
    least: Floats

    def sale(self, held: Floats) -> float:
        """Return how much is sold."""
        return float((self.amounts - held).sum())

    def solve(
        self,
        rows: Sequence[Rows],
        worth: Floats | float = 1.0,
        box: tuple[Floats, Floats] | None = None,
        room: tuple[float, float] = (0.0, 0.0),
        most_sold: float = np.inf,
    ) -> Floats | None:
        """Hold as much `worth` as possible, or return None if nothing can be held.

        The rows that are not exact get room to spare, as a share of their limits: as much as
        possible between the two ends of `room`.
        """
        count = len(self.amounts)
        is_long = (self.amounts > 0).astype(float)
        whole = float(is_long @ self.amounts)
        # The last two variables are the total and the room. They keep the rows sparse.
        blocks = [sparse.csr_array((1, count + 2))]
        offsets = [np.zeros(1)]
        for one in rows:
            beside = np.column_stack([-np.ones(len(one.most)), whole * np.ones(len(one.most))])
            beside *= np.outer(one.most, [1, not one.is_exact])
            blocks.append(sparse.hstack([one.weights, beside], format="csr"))
            offsets.append(np.broadcast_to(one.offset, len(one.most)))
        low, high = np.clip(box or (self.least, self.amounts), self.least, self.amounts)
        result = linprog(
            np.append(-is_long * worth, [0, -_DEAR * whole]),
            A_ub=sparse.vstack(blocks),
            b_ub=np.concatenate(offsets),
            A_eq=np.append(is_long, [-1, 0])[None],
            b_eq=[0],
            bounds=np.vstack(
                [np.column_stack([low, high]), [max(whole - most_sold, 0), whole], room]
            ),
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10, "presolve": False},
        )
        if not result.success or result.x[count] < _NOTHING * whole:
            return None
        return result.x[:count].clip(self.least, self.amounts)

    def obstacles(self, rows: Sequence[Rows]) -> list[int]:
        """Return the places of limits that cannot hold together, though any fewer of them can."""
        places = sorted({one.place for one in rows})
        for place in places.copy():
            others = [one for one in rows if one.place in places and one.place != place]
            if self.solve(others) is None:
                places.remove(place)
        return places
