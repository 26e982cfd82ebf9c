"""Two books side by side, for `compare` and `what-if`: their totals, and who moved them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from tailloss.analysis.compare.change import Change
from tailloss.analysis.measure import MEASURE_NAMES, MEASURES
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.money import Money
from tailloss.present.book.summary import method_in_words
from tailloss.present.table import (
    ORIGIN_LABELS,
    ORIGIN_NOTES,
    Cell,
    Column,
    Number,
    Origin,
    Table,
    count,
    percent,
)
from tailloss.present.wording import coverage_note, level, var_meaning

CAUSE_NAMES = {
    "size": "Size",
    "composition": "Composition",
    "credit_quality": "Credit quality",
    "lgd": "LGD",
    "market": "Market",
}
CAUSES_NOTE = (
    "Size is the total exposure. Composition is what is held: weights, names, bonds and their "
    "remaining terms. Credit quality, LGD and the market count only what both books hold. The "
    "market is prices and base curves. Each effect is averaged over every order of the changes."
)


Sides = tuple[str, str]  # the headers of the two books
_MOVERS = 10


@dataclass(frozen=True)
class CaseVar:
    """The VaR that a run stored for one of its cases, as a fraction of EAD."""

    label: str
    var: float


@dataclass(frozen=True, eq=False)
class Compared:
    """A book to compare. If it is of a finished run, the last three are what that stored."""

    name: str
    book: Portfolio
    origin: Origin
    alpha: float | None = None
    seed: int | None = None
    cases: dict[str, CaseVar] = field(default_factory=dict)


def comparison_tables(
    first: Compared, second: Compared, change: Change, money: Money
) -> list[Table]:
    """Show what `tailloss compare` prints of two books."""
    sides = ("First", "Second")
    notes = comparison_notes([first, second], change, [f"{side}: " for side in sides])
    tables = [
        totals_table(change, money, sides, notes),
        attribution_table(change, money),
        *largest_move_tables(change, money, sides),
    ]
    if first.cases and second.cases and first.alpha == second.alpha:
        tables.append(_cases_table(first.cases, second.cases, sides))
    return tables


def comparison_notes(
    runs: Sequence[Compared], change: Change, openings: Sequence[str]
) -> list[str]:
    """Say what the figures are, and where each book comes from."""
    alpha = change.after.alpha
    notes = model_notes(change)
    for opening, run in zip(openings, runs, strict=True):
        origin = ORIGIN_LABELS[run.origin]
        notes.append(f"{opening}{run.name} ({origin}). {coverage_note(run.book.facts)}")
        if run.alpha is not None and run.alpha != alpha:
            notes.append(f"That run was made at {level(run.alpha)}; here it is at {level(alpha)}.")
    if any(run.origin == "stand-in" for run in runs):
        notes.append(ORIGIN_NOTES["stand-in"])
    return notes


def model_notes(change: Change) -> list[str]:
    """Say what the figures of a change are, and how they were computed."""
    risk = change.after
    method = method_in_words(risk) + (", which the books share" if risk.scenarios else "")
    return [
        var_meaning(risk.alpha, meaning=risk.meaning),
        f"Model: {risk.model_in_words}. Method: {method}.",
    ]


def totals_table(change: Change, money: Money, sides: Sides, notes: Sequence[str]) -> Table:
    """Show exposure, EL, VaR and ES of both books, in money and as shares."""
    both = (change.before, change.after)
    sizes = [risk.book.total_ead for risk in both]
    issuers = [len(risk.book) for risk in both]
    rows: list[list[Cell]] = [
        ["Issuers", *map(count, issuers), Number(issuers[1] - issuers[0], "+,", "count"), None],
        ["Exposure", *map(money.cell, sizes), money.cell(sizes[1] - sizes[0], "+"), None],
    ]
    for measure in MEASURES:
        shares = [getattr(risk, measure) for risk in both]
        amounts = [money.cell(share * size) for share, size in zip(shares, sizes, strict=True)]
        moved = change.differences[measure]
        error = money.error(moved.error)
        name = MEASURE_NAMES[measure]
        rows.append([name, *amounts, money.cell(moved.value, "+"), error])
        rows.append([f"{name}, share of exposure", *_percents(shares[0], shares[1], ".3f"), None])
    columns = [
        Column("measure", "Measure"),
        *_side_columns(sides),
        Column("std_error", "Its standard error"),
    ]
    title = money.heading(f"Tail risk at {level(change.after.alpha)}")
    return Table("totals", title, columns, rows, "user", notes)


def attribution_table(change: Change, money: Money) -> Table:
    """Show the change of ES by cause."""
    rows: list[list[Cell]] = [
        [
            CAUSE_NAMES[cause],
            money.cell(part.value, "+"),
            money.error(part.error),
        ]
        for cause, part in change.attribution.items()
    ]
    columns = [
        Column("cause", "Cause"),
        Column("es_change", "ES change"),
        Column("std_error", "Its standard error"),
    ]
    return Table("attribution", money.heading("Why ES moved"), columns, rows, "user", [CAUSES_NOTE])


def largest_move_tables(change: Change, money: Money, sides: Sides) -> list[Table]:
    """Show the issuers and, where there are any, the sectors whose part of ES moved most."""
    tables = [_movers(change.by_issuer(), "issuer", money, sides)]
    if change.before.book.sector is not None or change.after.book.sector is not None:
        tables.append(_movers(change.by_sector(), "sector", money, sides))
    return tables


def _movers(frame: pd.DataFrame, by: str, money: Money, sides: Sides) -> Table:
    moved = frame[(frame["es_change"] != 0) | (frame["exposure_change"] != 0)].head(_MOVERS)
    rows = [
        [
            row[by],
            money.cell(row["exposure_change"], "+"),
            money.cell(row["var_change"], "+"),
            money.cell(row["es_before"]),
            money.cell(row["es_after"]),
            money.cell(row["es_change"], "+"),
        ]
        for row in moved.to_dict("records")
    ]
    columns = [
        Column(by, by.capitalize()),
        Column("ead", "Exposure change"),
        Column("var", "VaR change"),
        *(Column(f"es_{side.key}", f"ES {side.header.lower()}") for side in _side_columns(sides)),
    ]
    title = f"The {by}s whose part of ES moved most"
    if money.scale:
        title = money.heading(title)
    return Table(f"{by}s", title, columns, rows, "user", [] if rows else ["None moved."])


def _cases_table(first: dict[str, CaseVar], second: dict[str, CaseVar], sides: Sides) -> Table:
    rows: list[list[Cell]] = []
    for key, case in (first | second).items():
        if key not in second:
            rows.append([case.label, percent(case.var), None, None])
        elif key not in first:
            rows.append([case.label, None, percent(case.var), None])
        else:
            rows.append([case.label, *_percents(first[key].var, case.var, ".2f")])
    columns = [Column("case", "Case"), *_side_columns(sides)]
    notes = ["These are the figures that each run stored, so a change has the noise of both."]
    return Table("models", "Simulated VaR by case", columns, rows, "user", notes)


def _side_columns(sides: Sides) -> list[Column]:
    return [Column("first", sides[0]), Column("second", sides[1]), Column("change", "Change")]


def _percents(before: float, after: float, spec: str) -> list[Cell]:
    return [percent(before, spec), percent(after, spec), percent(after - before, f"+{spec}")]
