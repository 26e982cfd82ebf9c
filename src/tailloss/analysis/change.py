"""How risk changes from one book to another, who moved it, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tailloss.analysis.alignment import identities, with_names_of
from tailloss.analysis.assessment import SCHEMA_VERSION, Assessment
from tailloss.analysis.es_attribution import mixtures
from tailloss.analysis.together import MEASURES, Amount, Computation, Measure, together
from tailloss.arrays import Floats
from tailloss.core.facts import Facts
from tailloss.core.model import Model
from tailloss.core.portfolio import UNKNOWN_SECTOR, Portfolio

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

    before: Assessment
    after: Assessment
    differences: dict[Measure, Amount]
    attribution: dict[str, Amount] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """Both sides as `tailloss risk --json` has them, and the changes in money."""
        result: dict[str, Any] = {
            "schema_version": SCHEMA_VERSION,
            "before": self.before.to_json(),
            "after": self.after.to_json(),
        }
        for measure in MEASURES:
            amount = self.differences.get(measure)
            result[f"{measure}_change"] = amount and amount.value
            result[f"{measure}_change_std_error"] = amount and amount.std_error
        if parts := self.attribution.items():
            result["es_attribution"] = {cause: part.value for cause, part in parts}
            result["es_attribution_std_error"] = {cause: part.std_error for cause, part in parts}
        return result

    def stand_ins(self) -> list[str]:
        """Say what the valuation assumed, and of which book unless it is of both."""
        before = [str(stand_in) for stand_in in self.before.stand_ins]
        after = [str(stand_in) for stand_in in self.after.stand_ins]
        return [
            *(text if text in after else f"First book: {text}" for text in before),
            *(f"Second book: {text}" for text in after if text not in before),
        ]

    def by_issuer(self) -> pd.DataFrame:
        """Each issuer's exposure and parts in money, before and after; the largest move first."""
        numbers = identities([self.before.book, self.after.book])
        before = self._parts(self.before).set_axis(numbers[0])
        return self._side_by_side(before, self._parts(self.after).set_axis(numbers[1]), "issuer")

    def by_sector(self) -> pd.DataFrame:
        """The same for each sector."""
        sides = []
        for found in (self.before, self.after):
            sectors = UNKNOWN_SECTOR if found.book.sector is None else found.book.sector
            parts = self._parts(found).drop(columns="issuer").assign(sector=sectors)
            sums = parts.groupby("sector").sum()
            sides.append(sums.assign(sector=sums.index).rename_axis(None))
        return self._side_by_side(sides[0], sides[1], "sector")

    def _parts(self, found: Assessment) -> pd.DataFrame:
        amounts = {f"{measure}_amount": measure for measure in self.differences}
        parts = found.loss.contributions(found.alpha)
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


def measured_change(before: Portfolio, after: Portfolio, model: Model, how: Computation) -> Change:
    """Measure two books whose common obligors have the same names."""
    return _change([before, after], {}, model, how)


def explained_change(first: Portfolio, second: Portfolio, model: Model, how: Computation) -> Change:
    """Measure any two books, and split the change of ES by its causes."""
    mixed = mixtures(first, with_names_of(first, second))
    return _change(mixed.books, mixed.coefficients, model, how)


def unlike_bases(first: Facts, second: Facts, *, in_money: bool = True) -> list[str]:
    """Say why the figures of two books may not be comparable. Shares need no common currency."""
    notes = []
    currencies = (first.currency, second.currency)
    if in_money and None not in currencies and len(set(currencies)) > 1:
        notes.append(
            f"The books are in different currencies ({first.currency} and {second.currency}), and "
            "are compared as if they were not. Convert one with exposure.currency and "
            "exposure.rates."
        )
    bases = (first.amount_basis, second.amount_basis)
    if "exposure" not in bases and len(set(bases)) > 1:
        notes.append(
            f"The books are read on different bases ({bases[0]} and {bases[1]}), so a part of "
            "each difference is one of prices. Name the same kind of amount for both with "
            "--column ead=HEADER."
        )
    if abs(first.covered_share - second.covered_share) > _NOTABLE_GAP:
        notes.append(
            f"The books cover {first.covered_share:.1%} and {second.covered_share:.1%} of the debt "
            "in their files, so a part of each difference is one of data."
        )
    return notes


def _change(
    books: Sequence[Portfolio], causes: dict[str, Floats], model: Model, how: Computation
) -> Change:
    joint = together(books, model, how)
    second_less_first = joint.less_first(1)
    return Change(
        joint.found[0],
        joint.found[1],
        {measure: joint.combined(measure, second_less_first) for measure in MEASURES},
        {cause: joint.combined("es", coefficients) for cause, coefficients in causes.items()},
    )
