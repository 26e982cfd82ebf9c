"""What one question may cost under `auto`, where a simulation could answer it too.

All seconds are counts of operations, so the choice of engine does not depend on the machine.
"""

from tailloss.core.computation import DEFAULT_SCENARIOS
from tailloss.core.model import Model
from tailloss.engines.exact.frequencies import Plan
from tailloss.engines.exact.obligors import Obligors
from tailloss.engines.exact.series import Series
from tailloss.errors import Unsupported

# Times the cost of simulating.
_ON_TRIAL = 1.8  # for work that may end in a refusal, after which the simulation is still to pay
_IN_ALL = 2.5
SOON = 1.2  # seconds. A first simulation takes longer than this to load its kernels.


def simulation_seconds(obligors: Obligors, model: Model, scenarios: float) -> float:
    """Roughly what a warm `simulate` takes: a fit to books of 11 to 10,000 issuers."""
    thresholds = len(obligors.loss) - len(obligors.lengths)
    if model.nu is not None or obligors.sectors > 1:
        thresholds += 3 * len(obligors)
    return (0.065 + 4.4e-4 * thresholds**0.8) * scenarios / DEFAULT_SCENARIOS


class OverBudget(Unsupported):
    """Simulating is quicker."""


class Budget:
    """The series that a question has read. One that is still at hand counts all the same.

    Attributes
    ----------
    is_promising
        Whether an answer is in hand, or the series now being read should give one.
    """

    def __init__(self, simulation_seconds: float) -> None:
        self.is_promising = True
        self._simulation = simulation_seconds
        self._spent: dict[Plan, float] = {}

    def spend(self, series: Series) -> None:
        """Count a series before it is read, or refuse it."""
        self._spent[series.plan] = series.seconds
        most = _ON_TRIAL * self._simulation
        if self.is_promising:
            most = max(_IN_ALL * self._simulation, SOON)
        if sum(self._spent.values()) > most:
            raise OverBudget("exact would take much longer than simulate on this portfolio.")
