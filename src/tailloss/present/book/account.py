"""The account of the data behind a report: every row, and everything that was assumed."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailloss.analysis.review.review import Review
from tailloss.core.facts import Account
from tailloss.core.notes import Note
from tailloss.inputs.holdings.account import READ, USED
from tailloss.present.book.advice import statement, without_flags
from tailloss.present.book.money import Money
from tailloss.present.table import Cell, Column, Table, percent, table_from_frame

_NOTABLE = 0.01  # of the exposure
_MOST_REASONS = 3


def left_out_sentence(account: Account, money: Money) -> str:
    """Name the largest amounts that are in no figure. The share covered counts only some."""
    steps = account.steps.dropna(subset="ead")
    used = steps.loc[steps["step"] == USED, "ead"].sum()
    notable = steps[~steps["step"].isin([READ, USED]) & (steps["ead"].abs() >= _NOTABLE * used)]
    largest = notable.sort_values("ead", key=abs, ascending=False).head(_MOST_REASONS)
    named = [f"{money.text(row.ead)} ({row.step})" for row in largest.itertuples()]
    if len(notable) > len(largest):
        named.append("and more, listed under “The data”")
    return f"Left out: {', '.join(named)}." if named else ""


def steps_listing(accounts: Mapping[str, Account], money: Money) -> Table:
    """List the way of each book from the rows read to those in use."""
    frames = [account.steps.assign(book=name) for name, account in accounts.items()]
    columns = [
        Column("book", "Book", panel=True),
        Column("step", "Rows"),
        Column("rows", "Count", ",.0f"),
        Column("ead", money.heading("Amount"), money.spec),
    ]
    frame = pd.concat(frames)
    if (frame.groupby("book")["kind"].nunique() > 1).any():
        columns.insert(1, Column("kind", "File", panel=True))
    notes = [f"Each line between “{READ}” and “{USED}” is a reason for leaving rows out."]
    return table_from_frame("steps", "From the file to the figures", columns, frame, "user", notes)


def notes_table(
    notes: Mapping[str, Sequence[Note]], review: Review, choices: Sequence[str], with_remedies: bool
) -> Table:
    """List what was dropped, merged, converted or assumed. The first book is that under review."""
    es = review.headline.es
    rows: list[list[Cell]] = []
    for place, (book, of_book) in enumerate(notes.items()):
        for note in of_book:
            part = review.split.es_of(note) if place == 0 and es > 0 else None
            share = None if part is None else percent(part / es, ".1f")
            rows.append([book, statement(note), share, note.remedy if with_remedies else None])
    columns = [
        Column("book", "Book", panel=True),
        Column("note", "Note"),
        Column("es_share", "Share of ES"),
        Column("remedy", "What to do", hidden=not with_remedies),
    ]
    meaning = (
        "The share of ES is that of the bonds that a note concerns, in the book under review. It "
        "is not how far ES would move without the assumption, and the shares overlap. Rows that "
        "are left out have none."
    )
    title = "What was dropped, merged, converted or assumed"
    if not with_remedies:
        choices = [without_flags(text) for text in choices if not text.startswith("--")]
    sentences = [meaning if rows else "Nothing.", *choices]
    return Table("assumptions", title, columns, rows, "user", sentences)


def excluded_listing(accounts: Mapping[str, Account], money: Money) -> Table:
    """List each row that is in no figure, the largest first."""
    frames = [
        account.excluded.sort_values("ead", ascending=False, kind="stable").assign(book=name)
        for name, account in accounts.items()
    ]
    columns = [
        Column("book", "Book", panel=True),
        Column("issuer", "Issuer"),
        Column("ead", "Amount", money.spec),
        Column("reason", "Reason"),
        Column("detail", "Detail"),
        Column("file", "File"),
        Column("row", "Row", ".0f"),
    ]
    return table_from_frame("excluded", "Rows left out", columns, pd.concat(frames), "user")
