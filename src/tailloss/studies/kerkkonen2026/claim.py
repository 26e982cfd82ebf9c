"""A claim of the thesis, and how its verdict follows from estimates and their errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.result import Estimate
from tailloss.present.table import (
    NOT_COMPUTED,
    Cell,
    Column,
    Number,
    Origin,
    Table,
    in_percent,
    standard_error,
)

Verdict = Literal["holds", "fails", "not resolved"]

# With a dozen claims of up to three steps, two errors would let chance decide one now and then.
DECISIVE_ERRORS = 3
_MOST_VALUES = 4


@dataclass(frozen=True)
class Evidence:
    """The values that are shown for a claim, and the steps that must all be above 0.

    Where a step is the lower end of an interval, `upper_ends` has the other. Only that can refute.
    """

    values: Sequence[Estimate]
    steps: Sequence[Estimate]
    upper_ends: Sequence[Estimate] = ()

    @property
    def verdict(self) -> Verdict:
        """One step that is clearly not above 0 refutes; all must be clearly above to confirm."""
        if any(
            step.value <= -DECISIVE_ERRORS * step.error for step in self.upper_ends or self.steps
        ):
            return "fails"
        if all(step.value > DECISIVE_ERRORS * step.error for step in self.steps):
            return "holds"
        return "not resolved"


@dataclass(frozen=True)
class Claim:
    """`shows` names the values. A `fitted` claim rests on cells that the stand-in was fitted to."""

    text: str
    shows: str
    evidence: Evidence | NotComputed
    fitted: bool = False


def rising(values: Sequence[Estimate | NotComputed]) -> Evidence | NotComputed:
    """Weigh the claim that each value is above the one before it."""
    estimates = []
    for value in values:
        if isinstance(value, NotComputed):
            return value
        estimates.append(value)
    return Evidence(estimates, [after - before for before, after in pairwise(estimates)])


def claims_table(claims: list[Claim], origin: Origin, meaning: str) -> Table:
    """Show each claim's verdict, its values, and the step that comes nearest to refuting it."""
    columns = [
        Column("claim", "Claim"),
        Column("verdict", "On these data"),
        *(Column(f"value_{k}_percent", str(k), group="Value") for k in range(1, _MOST_VALUES + 1)),
        Column("smallest_step_pp", "Size (pp)", group="Smallest step"),
        Column("step_std_error_pp", "s.e. (pp)", group="Smallest step"),
        Column("values", "The values are"),
    ]
    rows: list[list[Cell]] = []
    for claim in claims:
        shows = claim.shows
        if claim.fitted and origin == "stand-in":
            shows += ". Fitted, so no evidence"
        rows.append([claim.text, *_cells(claim.evidence), shows])
    notes = [
        meaning,
        "A step is the rise from one value to the next. "
        f"A claim holds if every step is more than {DECISIVE_ERRORS} standard errors above 0, and "
        "fails if one is that far below. Otherwise it is not resolved. A ranking holds if the P5 "
        "of each difference is that far above 0, and fails if a P95 is that far below. The errors "
        "are those of the simulation, or for the matched sample those of sampling issuers.",
    ]
    return Table("claims", "The thesis's claims, tested", columns, rows, origin, notes)


def _cells(evidence: Evidence | NotComputed) -> list[Cell]:
    if isinstance(evidence, NotComputed):
        return [f"{NOT_COMPUTED}: {evidence.reason}", *[None] * (_MOST_VALUES + 2)]
    values: list[Number | None] = [in_percent(value) for value in evidence.values]
    values += [None] * (_MOST_VALUES - len(values))
    step = min(evidence.steps, key=lambda step: step.value)
    return [evidence.verdict, *values, in_percent(step, spec=".3f"), standard_error(step.std_error)]
