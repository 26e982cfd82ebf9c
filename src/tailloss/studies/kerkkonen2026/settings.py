"""Table 2: what this run has really done, in the thesis's terms."""

from collections.abc import Sequence
from dataclasses import dataclass

from tailloss.analysis.cases import NO_PRICES
from tailloss.calibration.pca import Components
from tailloss.config.case_names import in_full
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.facts import Facts
from tailloss.present.table import NOT_COMPUTED, Column, Origin, Table
from tailloss.present.wording import level

_AMOUNTS = {
    "amount issued": "Issuance-based: the amount issued",
    "par": "Par",
    "market value": "Market value",
    "exposure": "The amount as the file states it",
}
_FILTERS = {"exclude_sectors": "without the sectors", "matured_by": "without what matures by"}


@dataclass(frozen=True)
class ReadFiles:
    """Whether the portfolio is from holdings, its facts, and the files that have no types."""

    holdings: bool
    facts: Facts
    untyped: Sequence[str]


def settings_table(
    config: Config, read: ReadFiles, components: Components | None, origin: Origin
) -> Table:
    """Make Table 2."""
    sensitivities = config.cases.sensitivity.values()
    rhos = [f"ρ = {in_full(case.rho)}" for case in sensitivities if isinstance(case.rho, float)]
    proxy = diagnostic = f"{NOT_COMPUTED}: {NO_PRICES}"
    if components:
        proxy = f"Weekly log returns for {len(components.correlation)} sector ETFs"
        diagnostic = (
            f"Standardised weekly sector returns, from the closes of {components.start} to "
            f"{components.end} (T = {components.weeks})"
        )
    facts = read.facts
    own_first = ". The file's own column comes first" if read.holdings else ""
    fallback = in_full(100 * config.lgd.grid.fallback)
    own_pds = facts.pd_rule == "own"
    matching = (config.matching.holdings or "improved") if read.holdings else config.matching.method
    settings = {
        "Empirical unit": "Issuer",
        "Date of the data": facts.as_of or "Not stated",
        "Default probability horizon": "One-year PD, from the file or from its ratings",
        "PD aggregation": "Each bond's own PD" if own_pds else "Maximum PD per issuer key",
        "Name matching": matching,
        "Exposure definition": f"{_AMOUNTS[facts.amount_basis]}, aggregated to the issuer",
        "Portfolio weights": "An issuer's EAD over total EAD",
        "LGD": f"Seniority-based mapping; fallback {fallback}% where unclear{own_first}",
        "Baseline dependence": f"Basel IRB corporate curve ρ(p){own_first}",
        "Correlation sensitivities": f"Constant {' and '.join(rhos)}" if rhos else "None",
        "Main tail measure": f"VaR at {level(config.alpha)}",
        "Baseline universe": _universe(config, read),
        "Filters": _filters(config),
        "External dependence proxy": proxy,
        "PCA diagnostic": diagnostic,
    }
    columns = [Column("item", "Item"), Column("setting", "Baseline setting")]
    title = "Inputs and baseline settings"
    return Table("table_02", title, columns, list(settings.items()), origin)


def _universe(config: Config, read: ReadFiles) -> str:
    types = config.instrument_types
    if not types:
        return "All instruments"
    screen = f"Debt-only ({', '.join(types)})"
    if read.holdings and set(types) == set(default_config().instrument_types):
        screen = "Debt of any type"
    if not read.untyped:
        return screen
    text = f"No debt screen for {', '.join(read.untyped)}, which has no instrument types"
    by_name = ", beyond names such as Cash" if read.holdings else ""
    return text + by_name


def _filters(config: Config) -> str:
    parts = [
        f"{_FILTERS.get(key, key)} {', '.join(value) if isinstance(value, tuple) else value}"
        for key, value in config.filters
        if value
    ]
    text = "; ".join(parts) or "none"
    return text[0].upper() + text[1:]
