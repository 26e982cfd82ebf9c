"""A book against its benchmark: active weights, and the risk of falling behind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.analysis.alignment import identities, with_names_of
from tailloss.analysis.assessment import Assessment
from tailloss.analysis.breakdown import Breakdown, breakdown
from tailloss.analysis.selection import find_column
from tailloss.analysis.together import Computation, alone, together
from tailloss.assembly.positions import rebuilt
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio, from_issuers


@dataclass(frozen=True, eq=False)
class Active:
    """A book and its benchmark under one model.

    Attributes
    ----------
    relative
        The book's loss less that of the benchmark at the book's size, in the same year.
    weights
        By column: a frame of `name`, and `exposure` and `es` with the endings `_book`,
        `_benchmark` and `_active`, as shares of each side's EAD. The largest gaps come first.
    """

    book: Assessment
    benchmark: Assessment
    relative: Assessment
    weights: dict[str, pd.DataFrame]


def against_benchmark(
    book: Portfolio, benchmark: Portfolio, model: Model, how: Computation, columns: Sequence[str]
) -> Active:
    """Measure both, and compare them by each of the `columns` that both have."""
    benchmark = with_names_of(book, benchmark)
    sides = together([book, benchmark], model, how).found
    splits = [breakdown(found) for found in sides]
    weights = {
        column: _gaps(splits[0], splits[1], column)
        for column in columns
        if all(find_column(split.book, column) == column for split in splits)
    }
    return Active(sides[0], sides[1], alone(_long_short(book, benchmark), model, how), weights)


def _gaps(book: Breakdown, benchmark: Breakdown, column: str) -> pd.DataFrame:
    sides = [
        split.by(column).groupby("name", sort=False)[["exposure", "es"]].sum()
        for split in (book, benchmark)
    ]
    frame = sides[0].join(sides[1], how="outer", lsuffix="_book", rsuffix="_benchmark").fillna(0)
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
    both = both.assign(own_pd=both["pd"], own_rating=both.get("rating", np.nan))
    keeps_own = from_issuers(book.to_frame(), book.positions, replace(book.facts, pd_rule="own"))
    return rebuilt(keeps_own, both)
