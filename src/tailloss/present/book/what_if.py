"""What `tailloss what-if` prints, and the durations that explain a stress."""

from dataclasses import replace

import pandas as pd

from tailloss.analysis.what_if import WhatIf
from tailloss.config.stress import describe_stress
from tailloss.core.meaning import loss_meaning
from tailloss.present.book.comparison import largest_move_tables, model_notes, totals_table
from tailloss.present.book.money import Money, amounts_table
from tailloss.present.table import Cell, Column, Number, Table
from tailloss.present.wording import coverage_note, level

IMMEDIATE_LOSS_NOTE = (
    "The immediate loss is the fall in the bonds' value on the day, from ratings and spreads. VaR "
    "and ES are of the time that follows, on unchanged amounts, so they come on top of it. They "
    "have no loss from interest rates."
)
YEAR_NOTE = (
    "A past year fixes the state of the economy, as that year's default counts imply it. If the "
    "loss counts spreads, they move as they did from December to December. What is left to chance "
    "is which issuers are hit. It is the loss in such a year, and no VaR."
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
    durations = answer.edited.durations
    beside = [] if durations is None else [durations_table(durations, money)]
    if answer.stress.year is not None:
        return [_year_table(answer, money, notes), *beside]
    notes += [*model_notes(change), coverage_note(change.after.book.facts)]
    totals = totals_table(change, money, _SIDES, notes)
    if losses := _losses_at_once(answer):
        rows: list[list[Cell]] = [
            [name, None, money.cell(loss), None, None] for name, loss in losses.items()
        ]
        totals = replace(totals, rows=[*totals.rows, *rows], notes=[*notes, IMMEDIATE_LOSS_NOTE])
    moves = [table for table in largest_move_tables(change, money, _SIDES) if table.rows]
    return [totals, *moves, *beside]


def durations_table(durations: pd.DataFrame, money: Money) -> Table:
    """Show the durations of the book, and by sector and rating."""
    rows: list[list[Cell]] = [
        [
            "The book" if row["by"] == "book" else f"By {row['by']}",
            row["name"],
            money.cell(row["value"]),
            Number(row["rate_duration"], ".2f"),
            Number(row["spread_duration"], ".2f"),
        ]
        for row in durations.to_dict("records")
    ]
    columns = [
        Column("by", "Panel", panel=True),
        Column("name", "Bonds"),
        Column("value", money.heading("Value")),
        Column("rate_duration", "Rate duration"),
        Column("spread_duration", "Spread duration"),
    ]
    note = (
        "A duration is the percent of the value that is lost if rates or spreads rise by one "
        "point. Floaters have no rate duration, and the safest governments no spread duration."
    )
    return Table("durations", "Durations", columns, rows, "user", [note])


def _losses_at_once(answer: WhatIf) -> dict[str, float]:
    losses = {
        "Immediate loss": answer.edited.immediate_loss if answer.stress.changes_rows else None,
        "Loss from interest rates": answer.edited.rate_loss,
    }
    return {name: loss for name, loss in losses.items() if loss is not None}


def _year_table(answer: WhatIf, money: Money, notes: list[str]) -> Table:
    before = answer.change.before
    after = answer.change.after
    size = after.book.total_ead
    losses = {
        "Expected loss in such a year": (after.el, size),
        "With good luck (5% quantile)": (after.loss.value_at_risk(_RANGE[0]), size),
        "With bad luck (95% quantile)": (after.loss.value_at_risk(_RANGE[1]), size),
    }
    for name, loss in _losses_at_once(answer).items():
        losses[f"{name}, besides"] = (loss / size, size)
    losses["Today's expected loss"] = (before.el, before.book.total_ead)
    losses[f"Today's VaR at {level(before.alpha)}"] = (before.var, before.book.total_ead)
    notes = [
        *notes,
        YEAR_NOTE,
        f"The loss in such a year is {loss_meaning(after.meaning)}",
        coverage_note(after.book.facts),
        f"Model: {after.model_in_words}.",
    ]
    return amounts_table("year", f"A year like {answer.stress.year}", losses, money, notes)
