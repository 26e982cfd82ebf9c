"""Tables 1 and 2, from the config that was used, and the PCA's table."""

from tailloss.calibration.pca import Components
from tailloss.config.schema import Config
from tailloss.tables.table import (
    NOT_COMPUTED,
    NOTE,
    Cell,
    Column,
    Origin,
    Table,
    count,
    not_computed,
    percent,
)
from tailloss.tables.wording import NO_PRICES, level

_SENIORITIES = {
    "first_lien": "First lien or first mortgage",
    "senior_secured": "Senior secured or second lien",
    "senior_unsecured": "Senior unsecured",
    "subordinated": "Subordinated or hybrid Tier 2",
    "junior": "Junior or junior subordinated",
    "fallback": "Missing or ambiguous",
}


def lgd_table(config: Config, origin: Origin) -> Table:
    rows: list[list[Cell]] = [
        [text, percent(getattr(config.lgd.grid, key), "g", f"lgd|{key}")]
        for key, text in _SENIORITIES.items()
    ]
    columns = [Column("seniority", "Seniority text"), Column("lgd_percent", "LGD used")]
    return Table("table_01", "LGD by seniority", columns, rows, origin, printed_in="1")


def settings_table(
    config: Config, components: Components | None, origin: Origin, holdings: bool
) -> Table:
    rhos = [f"{c.rho:g}" for c in config.cases.sensitivity.values() if isinstance(c.rho, float)]
    proxy = window = f"{NOT_COMPUTED}: {NO_PRICES}"
    if components:
        proxy = f"Weekly log returns of {len(components.correlation)} sector ETFs"
        window = f"Closes from {components.start} to {components.end} (T = {components.weeks})"
    given = "The file's column where it has one, else " if holdings else ""
    fallback = 100 * config.lgd.grid.fallback
    settings = {
        "Empirical unit": "Issuer",
        "Default probability horizon": "One year",
        "PD aggregation": "Maximum PD per issuer key",
        "Name matching": config.matching.method,
        "Exposure definition": "Amounts of the "
        + ("holdings" if holdings else "bond")
        + " file, summed by issuer",
        "Portfolio weights": "Shares of total EAD",
        "LGD": f"{given}by seniority; {fallback:g}% if missing or ambiguous".capitalize(),
        "Baseline dependence": f"{given}{'the' if given else 'The'} Basel IRB corporate curve ρ(p)",
        "Correlation sensitivities": f"Constant ρ = {', '.join(rhos)}" if rhos else "None",
        "Main tail measure": f"VaR at {level(config.alpha)}",
        "Baseline universe": ", ".join(config.instrument_types) or "All instruments",
        "External dependence proxy": proxy,
        "PCA diagnostic": window,
    }
    columns = [Column("item", "Item"), Column("setting", "Baseline setting")]
    return Table(
        "table_02", "Inputs and baseline settings", columns, list(settings.items()), origin
    )


def pca_table(components: Components | None, origin: Origin, notes: list[str]) -> Table:
    columns = [
        Column("component", "Component"),
        Column("share_percent", "Variance explained"),
        Column("cumulative_percent", "Cumulative"),
        Column("weeks", "Weeks"),
        NOTE,
    ]
    rows = [not_computed(NO_PRICES, 4)]
    if components:
        shares, weeks = components.shares, count(components.weeks, "pca_weeks")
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
