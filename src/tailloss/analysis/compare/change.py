"""How risk changes from one book to another, who moved it, and why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tailloss.analysis.compare.alignment import identities, with_names_of
from tailloss.analysis.compare.attribution import mixtures
from tailloss.analysis.measure import MEASURES, Measure, combined, measure
from tailloss.analysis.result import SCHEMA_VERSION, Estimate, Risk
from tailloss.core.computation import Computation
from tailloss.core.facts import Facts
from tailloss.core.model import Model
from tailloss.core.notes import Note, about, by_weight, notes_to_json, prefixed
from tailloss.core.portfolio import UNKNOWN_SECTOR, Portfolio
from tailloss.core.positions import numbers_in
from tailloss.valuation.bonds import at_market_value

_NOTABLE_GAP = 0.05  # between the shares of their files that two books cover


@dataclass(frozen=True, eq=False)
class Change:
    """Two books' figures, and the second's less the first's in money.

    Attributes
    ----------
    differences
        Of EL, VaR and ES; or of EL alone, where the quantiles of the two sides are not comparable.
    attribution
        The change of ES by cause. Empty unless it was asked for.
    """

    before: Risk
    after: Risk
    differences: dict[Measure, Estimate]
    attribution: dict[str, Estimate] = field(default_factory=dict)

    @property
    def notes(self) -> list[Note]:
        """Why the books may not be comparable, and their notes, marked unless both have them."""
        before, after = self.before.notes, self.after.notes
        return by_weight(
            [
                *unlike_bases(self.before.book.facts, self.after.book.facts),
                *unpriced_values(self.before.book, self.after.book),
                *(note for note in before if note in after),
                *prefixed("First book", (note for note in before if note not in after)),
                *prefixed("Second book", (note for note in after if note not in before)),
            ]
        )

    def to_json(self) -> dict[str, Any]:
        """Both sides as `tailloss risk --json` has them, and the changes in money."""
        return {
            "schema_version": SCHEMA_VERSION,
            "before": self.before.to_json(),
            "after": self.after.to_json(),
            **self.moves_to_json(),
            "notes": notes_to_json(self.notes),
        }

    def moves_to_json(self) -> dict[str, Any]:
        """The changes and their causes alone."""
        result: dict[str, Any] = {}
        for name in MEASURES:
            amount = self.differences.get(name)
            result[f"{name}_change"] = amount and amount.value
            result[f"{name}_change_std_error"] = amount and amount.error
        if parts := self.attribution.items():
            result["es_attribution"] = {cause: part.value for cause, part in parts}
            result["es_attribution_std_error"] = {cause: part.error for cause, part in parts}
        return result

    def reversed(self) -> "Change":
        """The change from the second book to the first."""
        moves = {name: replace(one, value=-one.value) for name, one in self.differences.items()}
        causes = {name: replace(one, value=-one.value) for name, one in self.attribution.items()}
        return Change(self.after, self.before, moves, causes)

    def by_issuer(self) -> pd.DataFrame:
        """Each issuer's exposure and parts in money, before and after; the largest move first."""
        numbers = identities([self.before.book, self.after.book])
        before = self._parts(self.before).set_axis(numbers[0])
        return self._side_by_side(before, self._parts(self.after).set_axis(numbers[1]), "issuer")

    def by_sector(self) -> pd.DataFrame:
        """The same for each sector."""
        sides = []
        for risk in (self.before, self.after):
            sectors = UNKNOWN_SECTOR if risk.book.sector is None else risk.book.sector
            parts = self._parts(risk).drop(columns="issuer").assign(sector=sectors)
            sums = parts.groupby("sector").sum()
            sides.append(sums.assign(sector=sums.index).rename_axis(None))
        return self._side_by_side(sides[0], sides[1], "sector")

    def _parts(self, risk: Risk) -> pd.DataFrame:
        amounts = {f"{name}_amount": name for name in self.differences}
        parts = risk.loss.contributions(risk.alpha)
        return parts[["issuer", "exposure", *amounts]].rename(columns=amounts)

    def _side_by_side(self, before: pd.DataFrame, after: pd.DataFrame, by: str) -> pd.DataFrame:
        before, after = before.align(after, axis=0)
        frame = pd.DataFrame({by: after[by].fillna(before[by])})
        for name in ("exposure", *self.differences):
            frame[f"{name}_before"] = before[name].fillna(0)
            frame[f"{name}_after"] = after[name].fillna(0)
            frame[f"{name}_change"] = frame[f"{name}_after"] - frame[f"{name}_before"]
        ranked_by = "es_change" if "es" in self.differences else "el_change"
        frame = frame.sort_values(ranked_by, key=abs, ascending=False, kind="stable")
        return frame.reset_index(drop=True)


def change_between(risks: Sequence[Risk], place: int) -> Change:
    """Compare one of several books that were measured together with the first of them."""
    sizes = np.zeros(len(risks))
    sizes[[0, place]] = -risks[0].book.total_ead, risks[place].book.total_ead
    return Change(risks[0], risks[place], {name: combined(risks, name, sizes) for name in MEASURES})


def explained_change(
    first: Portfolio,
    second: Portfolio,
    model: Model,
    computation: Computation,
    for_causes: Computation | None = None,
    ends: Sequence[Risk] = (),
) -> Change:
    """Measure any two books, and split the change of ES by its causes.

    With `for_causes`, the books between the two are measured that way, which may be quicker. Each
    is then corrected by the error of the book whose holdings it has, so that the causes add up.
    `ends` are the risks of the two, if they have been measured together already.
    """
    mixed = mixtures(first, with_names_of(first, second), model.migration)
    risks = measure(mixed.books, model, for_causes or computation)
    if not ends:
        is_same = for_causes in (None, computation)
        ends = risks if is_same else measure(mixed.books[:2], model, computation)
    corrections = [ends[side].es - risks[side].es for side in mixed.sides]
    causes = {}
    for cause, weights in mixed.coefficients.items():
        part = combined(risks, "es", weights)
        causes[cause] = replace(part, value=part.value + math.fsum(weights * corrections))
    return replace(change_between(ends, 1), attribution=causes)


def unpriced_values(*books: Portfolio) -> list[Note]:
    """Name the market values whose moves cannot be told from trades."""
    note = Note(
        "value_without_price",
        "Market values without a price hide whether a bond was traded or its price moved, so that "
        "counts as size or composition",
        "Give prices, or faces.",
    )
    found = [
        about(b.positions, at_market_value(b) & ~(numbers_in(b.positions, "price") > 0), note)
        for b in books
    ]
    return by_weight([one for notes in found for one in notes])[:1]


def unlike_bases(first: Facts, second: Facts, *, in_money: bool = True) -> list[Note]:
    """Say why the figures of two books may not be comparable. Shares need no common currency."""
    notes = []
    currencies = (first.currency, second.currency)
    if in_money and None not in currencies and len(set(currencies)) > 1:
        text = (
            f"The books are in different currencies, {first.currency} and {second.currency}, and "
            "are compared as if they were not"
        )
        remedy = "Convert one with exposure.currency and exposure.rates."
        notes.append(Note("different_currencies", text, remedy))
    bases = (first.amount_basis, second.amount_basis)
    if "exposure" not in bases and len(set(bases)) > 1:
        text = (
            f"The books are read on different bases, {bases[0]} and {bases[1]}, so a part of each "
            "difference is one of prices"
        )
        remedy = (
            "Give prices for the bonds of one, or name one kind of amount with --column ead=HEADER."
        )
        notes.append(Note("different_bases", text, remedy))
    if (gap := abs(first.covered_share - second.covered_share)) > _NOTABLE_GAP:
        text = (
            f"The books cover {first.covered_share:.1%} and {second.covered_share:.1%} of the debt "
            "in their files, so a part of each difference is one of data"
        )
        notes.append(Note("different_coverage", text, "See what each leaves out.", gap))
    return notes
