"""The table of the principal components of sector returns."""

from tailloss.analysis.cases import NO_PRICES
from tailloss.calibration.pca import Components
from tailloss.present.table import NOTE, Column, Origin, Table, count, not_computed, percent


def pca_table(components: Components | None, origin: Origin, notes: list[str]) -> Table:
    """Show the variance that each principal component explains."""
    columns = [
        Column("component", "Component"),
        Column("share_percent", "Variance explained"),
        Column("cumulative_percent", "Cumulative"),
        Column("weeks", "Weeks"),
        NOTE,
    ]
    rows = [not_computed(NO_PRICES, 4)]
    if components:
        shares = components.shares
        weeks = count(components.weeks, "pca_weeks")
        rows = [
            [
                f"PC{k}",
                percent(share),
                percent(shares[:k].sum(), cell=f"pca_cumulative|pc={k}"),
                weeks,
                None,
            ]
            for k, share in enumerate(shares, 1)
        ]
    if origin == "stand-in":
        notes = [
            *notes,
            "The synthetic prices are built to have the real ETFs' correlation matrix.",
        ]
    return Table(
        "pca", "Principal components of weekly sector returns", columns, rows, origin, notes, "text"
    )
