"""A book against its benchmark: active weights, and the risk of falling behind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from tailloss.analysis.alignment import identities, with_names_of
from tailloss.analysis.assessment import Assessment
from tailloss.analysis.breakdown import Breakdown, breakdown
from tailloss.analysis.selection import find_column
from tailloss.analysis.together import Computation, alone
from tailloss.core.portfolio import Portfolio, from_issuers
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

    book: Assessment
    benchmark: Assessment
    relative: Assessment
    weights: dict[str, pd.DataFrame]


def against_benchmark(
    found: Assessment, benchmark: Portfolio, how: Computation, columns: Sequence[str]
) -> Active:
    """Measure a benchmark as the book was, and compare them by the `columns` that both have."""
    benchmark = with_names_of(found.book, benchmark)
    theirs = alone(benchmark, found.model, how)
    splits = [breakdown(found), breakdown(theirs)]
    weights = {
        column: _gaps(splits[0], splits[1], column)
        for column in columns
        if find_column(splits[1].book, column) == column
    }
    # The factor all but cancels here, which is the hardest case for the exact engine.
    sampled = replace(how, method="simulation")
    relative = alone(_long_short(found.book, benchmark), found.model, sampled)
    return Active(found, theirs, relative, weights)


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
    keeps_own = from_issuers(book.to_frame(), book.positions, replace(book.facts, pd_rule="own"))
    return rebuilt(keeps_own, as_own(both))
