"""Any number of books under one model: the dates of one fund, or several funds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, pairwise
from typing import Any

import pandas as pd

from tailloss.analysis.compare.alignment import ABSENT, places_by_name, with_names_of
from tailloss.analysis.compare.basis import on_one_basis
from tailloss.analysis.compare.change import (
    Change,
    change_between,
    explained_change,
    unlike_bases,
    unpriced_values,
)
from tailloss.analysis.measure import MEASURES, measure
from tailloss.analysis.result import Estimate, Risk
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.notes import Note, by_weight, notes_to_json, prefixed
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.valuation.ladders import valuation_notes

Named = tuple[str, Portfolio]

_LEAST_KEPT = 0.2


@dataclass(frozen=True, eq=False)
class Trend:
    """Books in their order.

    Attributes
    ----------
    steps
        The change from each book to the next, with its causes. Several funds have none.
    overall
        From the first to the last, with the sum of the steps' causes. Of two books, it is from the
        one that was named first to the other, whatever their dates.
    """

    names: list[str]
    risks: list[Risk]
    steps: list[Change]
    overall: Change

    @property
    def labels(self) -> list[str]:
        """The books' dates if each has its own, and else their names."""
        books = [risk.book for risk in self.risks]
        is_a_trend = self.steps and are_dated(books)
        return [str(book.facts.as_of) for book in books] if is_a_trend else self.names

    @property
    def notes(self) -> list[Note]:
        """Those of all books, each marked with its book unless all have it."""
        if len(self.risks) == 2:
            return self.overall.notes
        each = [risk.notes for risk in self.risks]
        notes = [note for note in each[0] if all(note in own for own in each)]
        common = set(notes)
        for name, own in zip(self.names, each, strict=True):
            for note in (note for note in own if note not in common):
                notes += [note] if note.text.startswith(f"{name}:") else prefixed(name, [note])
        for names, (one, other) in zip(pairwise(self.names), pairwise(self.risks), strict=True):
            notes += prefixed(" and ".join(names), unlike_bases(one.book.facts, other.book.facts))
        books = [risk.book for risk in self.risks]
        if self.steps:
            notes += unpriced_values(*books)
        elif are_dated(books):
            text = "The books share few issuers, so they are taken for several funds"
            notes.append(Note("not_a_trend", text, "For causes, compare two at a time.", 0.0))
        elif len({book.facts.as_of for book in books}) > 1:
            text = "Not every book has a date of its own, so they stand as given, without causes"
            notes.append(Note("not_a_trend", text, "Give each file a column of dates.", 0.0))
        return by_weight(notes)

    def books(self) -> pd.DataFrame:
        """A row for each book, with EL, VaR and ES as shares and in money."""
        rows = []
        for name, risk in zip(self.names, self.risks, strict=True):
            book = risk.book
            row = {"book": name, "as_of": book.facts.as_of, "issuers": len(book)}
            shares = {
                key: getattr(risk, key) for key in (*MEASURES, "var_std_error", "es_std_error")
            }
            amounts = {f"{key}_amount": shares[key] * book.total_ead for key in MEASURES}
            rows.append({**row, "exposure": book.total_ead, **shares, **amounts})
        return pd.DataFrame(rows)

    def causes(self) -> pd.DataFrame:
        """A row for each step, with the change of ES and its causes in money."""
        return pd.DataFrame(
            {"from": start, "to": end, "es_change": step.differences["es"].value}
            | {"es_change_std_error": step.differences["es"].error}
            | {cause: part.value for cause, part in step.attribution.items()}
            for (start, end), step in zip(pairwise(self.labels), self.steps, strict=False)
        )

    def to_json(self) -> dict[str, Any]:
        """Return what `tailloss compare --json` prints."""
        return self.overall.to_json() | {
            "books": [risk.to_json() for risk in self.risks],
            "names": self.names,
            "steps": [step.moves_to_json() for step in self.steps],
            "notes": notes_to_json(self.notes),
        }


def are_dated(books: Sequence[Portfolio]) -> bool:
    """Whether each book has a date of its own."""
    return len({book.facts.as_of for book in books} - {None}) == len(books)


def _are_one_fund(books: Sequence[Portfolio]) -> bool:
    """Whether each book has a fair part of its exposure in issuers of the one before."""
    return all(
        later.weight[places_by_name(later, earlier) != ABSENT].sum() >= _LEAST_KEPT
        for earlier, later in pairwise(accumulate(books, with_names_of))
    )


def in_date_order(named: Sequence[Named]) -> list[Named]:
    """Sort books that each have a date of their own, and leave others as they are."""
    if are_dated([book for _, book in named]):
        return sorted(named, key=lambda pair: str(pair[1].facts.as_of))
    return list(named)


def compared(named: Sequence[Named], model: Model, computation: Computation) -> Trend:
    """Answer `compare`. Two books always get their causes, and more do if they are dated."""
    if len(named) < 2:
        raise InputError("There is nothing to compare: give two books or more.")
    given = list(zip((name for name, _ in named), on_one_basis([b for _, b in named]), strict=True))
    ordered = in_date_order(given)
    if len(given) > 2:
        books = [book for _, book in ordered]
        return trend_of(ordered, model, computation, are_dated(books) and _are_one_fund(books))
    trend = trend_of(given, model, computation)
    if ordered == given:
        return trend
    step = trend.overall.reversed()
    return Trend(trend.names[::-1], trend.risks[::-1], [step], trend.overall)


def trend_of(
    named: Sequence[Named],
    model: Model,
    computation: Computation,
    with_causes: bool = True,
    for_causes: Computation | None = None,
) -> Trend:
    """Measure books in the order given. `for_causes` is as for `explained_change`."""
    names = [name for name, _ in named]
    _refuse_unlike(named, model)
    books = list(accumulate((book for _, book in named), with_names_of))
    if len(books) == 2:
        step = explained_change(books[0], books[1], model, computation, for_causes)
        return Trend(names, [step.before, step.after], [step], step)
    risks = measure(books, model, computation)
    overall = change_between(risks, len(risks) - 1)
    if not with_causes:
        return Trend(names, risks, [], overall)
    steps = [
        explained_change(one.book, other.book, model, computation, for_causes, (one, other))
        for one, other in pairwise(risks)
    ]
    sums = {}
    for cause in steps[0].attribution:
        parts = [step.attribution[cause] for step in steps]
        # The steps share their draws, so their errors may well add up.
        sums[cause] = Estimate(math.fsum(p.value for p in parts), sum(p.error for p in parts))
    return Trend(names, risks, steps, replace(overall, attribution=sums))


def _refuse_unlike(named: Sequence[Named], model: Model) -> None:
    """Name the book that is in the way. Two on different bases get a note in place of an error."""
    for name, book in named:
        try:
            valuation_notes(book, model)
        except InputError as error:
            raise InputError(f"{name} cannot be compared under this loss. {error}") from None
    if len(named) == 2:
        return
    for (name, book), (other_name, other) in combinations(named, 2):
        for note in unlike_bases(book.facts, other.facts):
            if note.key in ("different_currencies", "different_bases"):
                kinds = [
                    one.facts.currency
                    if note.key == "different_currencies"
                    else one.facts.amount_basis
                    for one in (book, other)
                ]
                raise InputError(
                    f"{name} and {other_name} cannot be compared: one is in {kinds[0]}, and the "
                    f"other in {kinds[1]}. {note.remedy}"
                )
