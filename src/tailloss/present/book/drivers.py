"""Who drives a book's risk, by any column, on its own and against a benchmark."""

import math

import pandas as pd

from tailloss.analysis.measure import MEASURE_NAMES
from tailloss.analysis.review.benchmark import Active
from tailloss.analysis.review.breakdown import MATURITY_BAND, PARTS
from tailloss.analysis.review.review import Review
from tailloss.core.matrix_pds import position_pds, with_matrix_pds
from tailloss.core.model import given_matrix
from tailloss.core.positions import OPTIONAL, REQUIRED, other_columns
from tailloss.core.ratings import SCALE
from tailloss.present.book.money import Money
from tailloss.present.page import Bar, Bars
from tailloss.present.table import Cell, Column, Table, percent, table_from_frame
from tailloss.present.wording import level

_LARGEST = 10
_NAME_COLUMNS = [Column("issuer", "Issuer"), Column("isin", "ISIN")]
_BOND_COLUMNS = [
    Column("obligor_name", "Counted under"),
    Column("cusip", "CUSIP"),
    Column("sector", "Sector"),
    Column("country", "Country"),
    Column("rating", "Rating"),
    Column("pd", "PD", ".3%"),
    Column("seniority", "Seniority"),
    Column("lgd", "LGD", ".1%"),
    Column("coupon", "Coupon", ".3%"),
    Column("maturity_date", "Maturity"),
    Column("maturity", "Years", ".1f"),
]
_SOURCE_COLUMNS = [Column("file", "File"), Column("row", "Row", ".0f")]


def heading_of(column: str) -> str:
    """Return the header for a column of the positions. The user's own keep their spelling."""
    if column == MATURITY_BAND:
        return "Maturity"
    return column.replace("_", " ").capitalize() if column in REQUIRED | OPTIONAL else column


def largest_issuers(review: Review, money: Money) -> Bars:
    """Draw the issuers with the largest parts of ES."""
    risk = review.headline
    largest = review.split.by("issuer").nlargest(_LARGEST, "es")
    bars = [
        Bar(name, part, money.number(part * risk.book.total_ead))
        for name, part in zip(largest["name"], largest["es"], strict=True)
    ]
    notes = []
    if risk.es > 0:
        notes.append(
            f"Together they are {largest['es'].sum() / risk.es:.1%} of ES, on "
            f"{largest['exposure'].sum():.1%} of the exposure."
        )
    return Bars("largest", money.heading("The issuers with the largest parts of ES"), bars, notes)


def driver_listing(review: Review, column: str, money: Money) -> Table:
    """List each value of a column with its exposure and its parts of EL, VaR and ES."""
    book = review.headline.book
    frame = review.drivers[column]
    columns = [Column("name", heading_of(column))]
    if column == "issuer":
        frame = frame.join(_issuer_details(review))
        columns += [c for c in _BOND_COLUMNS if c.key in ("sector", "rating", "pd", "lgd")]
    notes = []
    if column == "rating":
        frame = frame.sort_values("name", key=lambda names: names.map(_place_on_scale))
        if assumed := book.facts.assumed_rating_share:
            notes.append(f"For {assumed:.1%} of the exposure, the rating or PD is assumed.")
    elif column != MATURITY_BAND:
        frame = frame.sort_values("es", ascending=False, kind="stable")
    frame = _with_amounts(frame, book.total_ead, review.headline.es, money)
    title = money.heading(f"By {_in_a_title(column)}")
    return table_from_frame(
        _anchor(review, column), title, columns + _amounts(money), frame, "user", notes
    )


def position_listing(review: Review, money: Money) -> Table:
    """List every position with its terms, the user's other columns and its parts."""
    risk = review.headline
    positions = _shown_positions(review)
    if (positions.get("obligor_name", positions["issuer"]) == positions["issuer"]).all():
        positions = positions.drop(columns="obligor_name", errors="ignore")
    own = {name: f"other {name}" for name in other_columns(positions)}  # apart from our keys
    frame = positions.rename(columns=own).assign(**review.split.parts)
    frame = _with_amounts(frame, risk.book.total_ead, risk.es, money)
    others = [Column(key, name) for name, key in own.items()]
    columns = [*_NAME_COLUMNS, *_amounts(money), *_BOND_COLUMNS, *others, *_SOURCE_COLUMNS]
    frame = frame.sort_values("es", ascending=False, kind="stable")
    return table_from_frame("positions", money.heading("Every position"), columns, frame, "user")


def benchmark_table(active: Active, money: Money) -> Table:
    """Set the risk of the book beside the benchmark's, and add that of falling behind it."""
    rows: list[list[Cell]] = []
    total = active.book.book.total_ead
    for measure in ("el", "var", "es"):
        own, theirs = (getattr(side, measure) for side in (active.book, active.benchmark))
        relative = getattr(active.relative, measure)
        rows.append(
            [
                MEASURE_NAMES[measure],
                percent(own),
                percent(theirs),
                percent(own - theirs, "+.2f"),
                percent(relative),
                money.cell(relative * total),
            ]
        )
    behind = "Falling behind"
    columns = [
        Column("measure", "Measure"),
        Column("book", "Book"),
        Column("benchmark", "Benchmark"),
        Column("difference", "Difference"),
        Column("relative_percent", "Share", group=behind),
        Column("relative_amount", money.unit, group=behind),
    ]
    facts = active.benchmark.book.facts
    notes = [
        "Falling behind is the book's loss less the loss of the benchmark at the same size, in the "
        "same year and at the mean LGDs. "
        f"It is simulated, with a standard error of {active.relative.var_std_error:.3%} "
        f"for VaR. The benchmark has {len(active.benchmark.book):,} issuers, and covers "
        f"{facts.covered_share:.1%} of the debt in its file."
    ]
    if active.book.scenarios or active.benchmark.scenarios:
        error = math.hypot(active.book.es_std_error, active.benchmark.es_std_error)
        notes.append(f"The difference in ES is simulated, with a standard error of {error:.3%}.")
    title = f"Risk at {level(active.book.alpha)}, as shares of exposure"
    return Table("risk", title, columns, rows, "user", notes)


def active_listing(review: Review, active: Active, column: str) -> Table:
    """List the weights and parts of ES on both sides, the largest gap in weight first."""
    columns = [
        Column("name", heading_of(column)),
        Column("exposure_book", "Book weight", ".2%"),
        Column("exposure_benchmark", "Benchmark weight", ".2%"),
        Column("exposure_active", "Active weight", "+.2%"),
        Column("es_book", "Book ES", ".3%"),
        Column("es_benchmark", "Benchmark ES", ".3%"),
        Column("es_active", "Active ES", "+.3%"),
    ]
    title = f"Active weights by {_in_a_title(column)}"
    return table_from_frame(_anchor(review, column), title, columns, active.weights[column], "user")


def _anchor(review: Review, column: str) -> str:
    """Name a table for links. A user's header may hold anything, so it goes by its place."""
    is_ours = column in (*REQUIRED, *OPTIONAL, MATURITY_BAND)
    return column if is_ours else f"column_{list(review.drivers).index(column)}"


def _in_a_title(column: str) -> str:
    heading = heading_of(column)
    return heading if heading == column else heading.lower()


def _place_on_scale(rating: str) -> int:
    return SCALE.index(rating) if rating in SCALE else len(SCALE)


def _shown_positions(review: Review) -> pd.DataFrame:
    """Return the positions with the PDs of the leading model, and assumed ratings marked."""
    positions = review.headline.book.positions
    positions["pd"] = position_pds(positions, given_matrix(review.headline.model))
    if "rating" in positions and "pd_source" in positions:
        rating = positions["rating"].astype("str")
        positions["rating"] = rating.mask(
            positions["pd_source"] == "assumed", rating + " (assumed)"
        )
    return positions


def _issuer_details(review: Review) -> pd.DataFrame:
    book = review.headline.book
    details = book.to_frame()[["sector", "lgd"]]
    details["pd"] = with_matrix_pds(book, given_matrix(review.headline.model)).pd
    positions = _shown_positions(review)
    if "rating" not in positions:
        return details
    ranked = positions.sort_values("pd", kind="stable").groupby("obligor")["rating"]
    best, worst = ranked.first().astype("str"), ranked.last().astype("str")
    return details.assign(rating=worst.mask(best != worst, best + " to " + worst))


def _with_amounts(frame: pd.DataFrame, total: float, es: float, money: Money) -> pd.DataFrame:
    amounts = {f"{part}_amount": frame[part] * total / money.size for part in PARTS}
    return frame.assign(**amounts, es_share=frame["es"] / es if es > 0 else math.nan)


def _amounts(money: Money) -> list[Column]:
    finer = f",.{money.decimals + 1}f" if money.scale else money.spec
    return [
        Column("exposure_amount", "Exposure", money.spec),
        Column("exposure", "Weight", ".2%"),
        *(Column(f"{part}_amount", MEASURE_NAMES[part], finer) for part in PARTS[1:]),
        Column("es_share", "Share of ES", ".2%"),
    ]
