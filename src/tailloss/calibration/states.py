"""What the counts of a past year say of that year's state."""

from tailloss.calibration.copula import Correlation, State, probits_of
from tailloss.calibration.history import History
from tailloss.calibration.likelihood import Counts, Posterior, posterior


def at_mean_rates(history: History, rho: Correlation, nu: float | None) -> Posterior:
    """Weigh each year's states, with each grade's PD at its mean default rate."""
    counts = Counts(history.obligors, history.defaults)
    return posterior(counts, probits_of(history.mean_rates, rho, nu))


def states_of(history: History, rho: Correlation, nu: float | None) -> dict[int, State]:
    """Each year's mean state given its counts, at the mean default rates."""
    found = at_mean_rates(history, rho, nu)
    return {
        year: State(float(factor), 1.0 if nu is None else float(scale))
        for year, factor, scale in zip(history.years, found.factor, found.scale, strict=True)
    }
