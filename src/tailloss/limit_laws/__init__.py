"""Loss laws of infinitely fine portfolios, and theorems on their tails."""

from typing import TYPE_CHECKING

from tailloss.lazy import on_first_use

if TYPE_CHECKING:
    from tailloss.limit_laws.credit_risk_plus import CreditRiskPlusLimit
    from tailloss.limit_laws.factor_model import FactorLimit
    from tailloss.limit_laws.finite_migration import Loans, simulate_migration
    from tailloss.limit_laws.migration import MigrationLimit, beta_spread, par_bond_losses
    from tailloss.limit_laws.theorems import (
        exponential_tail_index,
        finite_portfolio_variance,
        local_slope,
        log_slowly_varying,
        multi_factor_tail,
        one_factor_tail_index,
        power_tail_index,
    )
    from tailloss.limit_laws.vasicek_law import annualise, vasicek

__all__ = [
    "CreditRiskPlusLimit",
    "FactorLimit",
    "Loans",
    "MigrationLimit",
    "annualise",
    "beta_spread",
    "exponential_tail_index",
    "finite_portfolio_variance",
    "local_slope",
    "log_slowly_varying",
    "multi_factor_tail",
    "one_factor_tail_index",
    "par_bond_losses",
    "power_tail_index",
    "simulate_migration",
    "vasicek",
]

__getattr__ = on_first_use(
    __name__,
    {
        "CreditRiskPlusLimit": "credit_risk_plus",
        "FactorLimit": "factor_model",
        "Loans": "finite_migration",
        "MigrationLimit": "migration",
        "annualise": "vasicek_law",
        "beta_spread": "migration",
        "par_bond_losses": "migration",
        "simulate_migration": "finite_migration",
        "vasicek": "vasicek_law",
        "exponential_tail_index": "theorems",
        "finite_portfolio_variance": "theorems",
        "local_slope": "theorems",
        "log_slowly_varying": "theorems",
        "multi_factor_tail": "theorems",
        "one_factor_tail_index": "theorems",
        "power_tail_index": "theorems",
    },
)


def __dir__() -> list[str]:
    return __all__
