"""The answer to a what-if, as tables."""

from dataclasses import replace

from tailloss.analysis.what_if import WhatIf
from tailloss.config.stress import describe_stress
from tailloss.core.meaning import loss_meaning
from tailloss.present.book.comparison import model_notes, mover_tables, totals_table
from tailloss.present.book.money import Money
from tailloss.present.table import Cell, Column, Table, percent
from tailloss.present.wording import coverage_note, level

IMMEDIATE_LOSS_NOTE = (
    "The immediate loss is the fall in the bonds' value on the day. VaR and ES are of the time "
    "that follows, on unchanged amounts, so they come on top of it."
)
YEAR_NOTE = (
    "A past year fixes the state of the economy, as that year's default counts imply it. What is "
    "left to chance is which issuers are hit. It is the loss in such a year, and no VaR."
)

_SIDES = ("Before", "After")
_RANGE = (0.05, 0.95)


def what_if_tables(answer: WhatIf, traded: bool, money: Money) -> list[Table]:
    """Show what `tailloss what-if` prints."""
    change = answer.change
    steps = ["the trades"] if traded else []
    if described := describe_stress(answer.stress):
        steps.append(described)
    notes = [f"What is tried: {'; then '.join(steps)}."]
    if answer.stress.changes_rows:
        notes[0] += f" The rows picked are {answer.edited.share:.1%} of the exposure."
    if answer.stress.year is not None:
        return [_year_table(answer, money, notes)]
    notes += [*model_notes(change), coverage_note(change.after.book.facts)]
    totals = totals_table(change, money, _SIDES, notes)
    if answer.stress.changes_rows and answer.edited.immediate_loss is not None:
        row: list[Cell] = [
            "Immediate loss",
            None,
            money.cell(answer.edited.immediate_loss),
            None,
            None,
        ]
        totals = replace(totals, rows=[*totals.rows, row], notes=[*notes, IMMEDIATE_LOSS_NOTE])
    return [totals, *mover_tables(change, money, _SIDES)]


def _year_table(answer: WhatIf, money: Money, notes: list[str]) -> Table:
    before = answer.change.before
    after = answer.change.after
    size = after.book.total_ead
    losses = {
        "Expected loss in such a year": (after.el, size),
        "With good luck (5% quantile)": (after.loss.value_at_risk(_RANGE[0]), size),
        "With bad luck (95% quantile)": (after.loss.value_at_risk(_RANGE[1]), size),
    }
    if answer.stress.changes_rows and answer.edited.immediate_loss is not None:
        losses["Immediate loss, besides"] = (answer.edited.immediate_loss / size, size)
    losses["Today's expected loss"] = (before.el, before.book.total_ead)
    losses[f"Today's VaR at {level(before.alpha)}"] = (before.var, before.book.total_ead)
    rows: list[list[Cell]] = [
        [name, percent(share, ".3f"), money.cell(share * total)]
        for name, (share, total) in losses.items()
    ]
    columns = [
        Column("measure", "Measure"),
        Column("percent", "Share of EAD"),
        Column("amount", money.heading("Amount")),
    ]
    notes = [
        *notes,
        YEAR_NOTE,
        f"Each figure is of {loss_meaning(before.meaning)} {coverage_note(after.book.facts)}",
        f"Model: {after.model_in_words}.",
    ]
    return Table("year", f"A year like {answer.stress.year}", columns, rows, "user", notes)
