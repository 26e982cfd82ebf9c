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
    """Make Table 1: the LGD of each seniority."""
    rows: list[list[Cell]] = [
        [text, percent(getattr(config.lgd.grid, key), "g", f"lgd|{key}")]
        for key, text in _SENIORITIES.items()
    ]
    columns = [Column("seniority", "Seniority text"), Column("lgd_percent", "LGD used")]
    return Table("table_01", "LGD by seniority", columns, rows, origin, printed_in="1")


def settings_table(
    config: Config, components: Components | None, origin: Origin, holdings: bool
) -> Table:
    """Make Table 2: the settings that were used, in the thesis's terms."""
    sensitivities = config.cases.sensitivity.values()
    rhos = [f"ρ = {case.rho:g}" for case in sensitivities if isinstance(case.rho, float)]
    proxy = diagnostic = f"{NOT_COMPUTED}: {NO_PRICES}"
    if components:
        proxy = f"Weekly log returns for {len(components.correlation)} sector ETFs"
        diagnostic = (
            f"Standardised weekly sector returns, from the closes of {components.start} to "
            f"{components.end} (T = {components.weeks})"
        )
    horizon = "One-year physical PD, from the vendor's export"
    exposure = "Issuance-based: the amount issued, aggregated to the issuer"
    lgd = f"Seniority-based mapping; fallback {100 * config.lgd.grid.fallback:g}% where unclear"
    dependence = "Basel IRB corporate curve ρ(p)"
    if holdings:
        horizon = "One-year PD, from the file or from its ratings"
        exposure = "The amount held, aggregated to the issuer"
        lgd += ". The file's own column comes first"
        dependence += ". The file's own column comes first"
    universe = "All instruments"
    if types := config.instrument_types:
        universe = f"Debt-only ({', '.join(types)})"
    settings = {
        "Empirical unit": "Issuer",
        "Default probability horizon": horizon,
        "PD aggregation": "Maximum PD per issuer key",
        "Name matching": config.matching.method,
        "Exposure definition": exposure,
        "Portfolio weights": "An issuer's EAD over total EAD",
        "LGD": lgd,
        "Baseline dependence": dependence,
        "Correlation sensitivities": f"Constant {' and '.join(rhos)}" if rhos else "None",
        "Main tail measure": f"VaR at {level(config.alpha)}",
        "Baseline universe": universe,
        "External dependence proxy": proxy,
        "PCA diagnostic": diagnostic,
    }
    columns = [Column("item", "Item"), Column("setting", "Baseline setting")]
    return Table(
        "table_02", "Inputs and baseline settings", columns, list(settings.items()), origin
    )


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
