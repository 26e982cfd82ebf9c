"""A book against its benchmark: active weights, and the risk of falling behind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from tailloss.analysis.compare.alignment import identities, with_names_of
from tailloss.analysis.edits.selection import find_column
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Risk
from tailloss.analysis.review.breakdown import Breakdown, breakdown
from tailloss.core.computation import Computation
from tailloss.core.portfolio import Portfolio, with_facts
from tailloss.inputs.holdings.positions import as_own, rebuilt


@dataclass(frozen=True, eq=False)
class Active:
    """A book and its benchmark under one model.

    Attributes
    ----------
    relative
        The book's loss less that of the benchmark at the book's size, in the same year and at
        the mean LGDs.
    weights
        By column: a frame of `name`, and `exposure` and `es` with the endings `_book`,
        `_benchmark` and `_active`, as shares of each side's EAD. The largest gaps come first.
    """

    book: Risk
    benchmark: Risk
    relative: Risk
    weights: dict[str, pd.DataFrame]


def against_benchmark(
    risk: Risk, benchmark: Portfolio, computation: Computation, columns: Sequence[str]
) -> Active:
    """Measure a benchmark as the book was, and compare them by the `columns` that both have."""
    benchmark = with_names_of(risk.book, benchmark)
    (theirs,) = measure([benchmark], risk.model, computation)
    splits = [breakdown(risk), breakdown(theirs)]
    weights = {
        column: _gaps(splits[0], splits[1], column)
        for column in columns
        if find_column(splits[1].book, column) == column
    }
    # The factor all but cancels here, which is the hardest case for the exact engine.
    sampled = replace(computation, method="simulation")
    (relative,) = measure([_long_short(risk.book, benchmark)], risk.model, sampled)
    return Active(risk, theirs, relative, weights)


def _gaps(book: Breakdown, benchmark: Breakdown, column: str) -> pd.DataFrame:
    sides = [
        split.by(column).groupby("name", sort=False)[["exposure", "es"]].sum()
        for split in (book, benchmark)
    ]
    frame = (
        sides[0].add_suffix("_book").join(sides[1].add_suffix("_benchmark"), how="outer").fillna(0)
    )
    for part in ("exposure", "es"):
        frame[f"{part}_active"] = frame[f"{part}_book"] - frame[f"{part}_benchmark"]
    frame = frame.sort_values("exposure_active", key=abs, ascending=False, kind="stable")
    return frame.reset_index()


def _long_short(book: Portfolio, benchmark: Portfolio) -> Portfolio:
    """Hold the book, and sell the benchmark short. Each side keeps its own PDs and ratings."""
    _, numbers = identities([book, benchmark])
    short = benchmark.positions
    short = short.assign(
        obligor=numbers[short["obligor"]],
        obligor_name=benchmark.issuer[short["obligor"]],
        ead=-short["ead"] * book.total_ead / benchmark.total_ead,
    )
    both = pd.concat([book.positions, short], ignore_index=True)
    both = both.drop(columns="lgd_sd", errors="ignore")  # no engine nets bonds with random LGDs
    return rebuilt(with_facts(book, pd_rule="own"), as_own(both))
