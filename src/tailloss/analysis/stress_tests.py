"""Several stresses of one book, for a table."""

from collections.abc import Sequence
from dataclasses import dataclass

from tailloss.analysis.past_years import expected_loss_in, year_state
from tailloss.analysis.stress import Background, Stressed, stressed
from tailloss.analysis.together import Amount, Computation, together
from tailloss.config.book import NamedStress
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.valuation.ladders import assumptions_of


@dataclass(frozen=True, eq=False)
class StressTest:
    """A stress and what it does, in money. `es_change` is None for a past year.

    Attributes
    ----------
    expected_loss
        Of the year after the stress; for a past year, in such a year.
    """

    stress: NamedStress
    result: Stressed
    expected_loss: float
    es_change: Amount | None


@dataclass(frozen=True)
class RefusedStress:
    """A stress that the book or the history does not allow."""

    stress: NamedStress
    reason: str


def stress_tests(
    book: Portfolio,
    stresses: Sequence[NamedStress],
    model: Model,
    background: Background,
    how: Computation,
) -> list[StressTest | RefusedStress]:
    """Apply each stress on its own. All share one engine and, if it simulates, its draws."""
    outcomes: dict[int, StressTest | RefusedStress] = {}
    measured: dict[int, Stressed] = {}
    for place, stress in enumerate(stresses):
        try:
            result = Stressed(book, 1.0, None, [])
            if stress.changes_rows:
                result = stressed(book, stress, background)
            if stress.year is None:
                assumptions_of(result.book, model)  # raises for a new rating outside the matrix
                measured[place] = result
                continue
            state = year_state(background.history, stress.year, book, model)
            loss = expected_loss_in(state, result.book, model) * book.total_ead
            outcomes[place] = StressTest(stress, result, loss, None)
        except InputError as error:
            outcomes[place] = RefusedStress(stress, str(error))
    if measured:
        joint = together([book, *(result.book for result in measured.values())], model, how)
        for number, (place, result) in enumerate(measured.items(), 1):
            loss = joint.found[number].el * book.total_ead
            change = joint.combined("es", joint.less_first(number))
            outcomes[place] = StressTest(stresses[place], result, loss, change)
    return [outcomes[place] for place in sorted(outcomes)]
