"""Tables 1 and 2, from the config that was used."""

from tailloss.analysis.cases import NO_PRICES
from tailloss.calibration.pca import Components
from tailloss.config.schema import Config
from tailloss.present.table import (
    NOT_COMPUTED,
    Cell,
    Column,
    Origin,
    Table,
    percent,
)
from tailloss.present.wording import level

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
