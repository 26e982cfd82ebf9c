"""How fast the quantiles of a finite portfolio approach the limit law's (Figure 7)."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from tailloss.limit_laws.finite_migration import Loans, simulate_migration
from tailloss.pipeline.job import Job
from tailloss.present.table import Cell, Column, Table, count, percent
from tailloss.present.wording import level
from tailloss.studies.lucas2001 import setting
from tailloss.studies.lucas2001.setting import LEVELS

_MATURITY = 3
_QUALITY = "B"
_SIZES = range(100, 1001, 100)


def write(job: Job) -> None:
    """Run the simulation, and write its table and what Figure 7 draws."""
    size = job.config.convergence
    gaps = convergence_gaps(size.runs, size.scenarios, job.config.seed)
    job.write("convergence", gaps)
    job.write_tables("lucas2001", [convergence_table(gaps, size.runs, size.scenarios)])


def convergence_gaps(runs: int, scenarios: int, seed: int) -> pd.DataFrame:
    """Simulate each portfolio's quantiles less the limit's: case, loans, level, gap, std_error."""
    cases = list(product(setting.FACTORS, "MY", (0, 10), _SIZES))
    portfolios = [_loans(*case) for case in cases]
    losses = (simulate_migration(portfolios, scenarios, (seed, run)) for run in range(runs))
    quantiles = np.array([np.quantile(run, LEVELS, axis=1).T for run in losses])
    means = quantiles.mean(axis=0)
    errors = quantiles.std(axis=0, ddof=1) / np.sqrt(runs)
    rows = []
    for (factor, spread, dispersion, size), mean, error in zip(cases, means, errors, strict=True):
        law = setting.limit_law(factor, spread, _MATURITY, _QUALITY)
        case = f"{factor.replace('t5', 't(5)')}, {spread}, v = {dispersion}"
        for p, quantile, std_error in zip(LEVELS, mean, error, strict=True):
            rows.append((case, size, p, float(quantile - law.ppf(p)), std_error))
    return pd.DataFrame(rows, columns=["case", "loans", "level", "gap", "std_error"])


def convergence_table(gaps: pd.DataFrame, runs: int, scenarios: int) -> Table:
    """Show what `convergence_gaps` gives, with a row for each portfolio."""
    rows: list[list[Cell]] = [
        [
            case,
            count(loans),
            *(percent(x.gap, ".3f", std_error=x.std_error) for x in levels.itertuples()),
            *(percent(error, ".3f", std_error=error / 2) for error in levels["std_error"]),
        ]
        for (case, loans), levels in gaps.groupby(["case", "loans"], sort=False)
    ]
    columns = [Column("case", "Case", panel=True), Column("loans", "Loans")]
    for key, group in (("gap", "Simulated less limit (pp)"), ("std_error", "s.e. (pp)")):
        columns += [Column(f"{key}_{100 * p:g}_pp", level(p), group=group) for p in LEVELS]
    notes = [
        f"Means of {runs} runs of {scenarios:,} stratified scenarios, for three-year bonds of "
        "average quality. With v = 10, a tenth of each rating's loans is ten times as large.",
        setting.RECONSTRUCTION,
    ]
    title = "Quantiles of finite portfolios against the limit law"
    return Table("convergence", title, columns, rows, "reconstructed", notes)


def _loans(factor: str, spread: str, dispersion: int, size: int) -> Loans:
    held = setting.holdings(_QUALITY)
    ratings = []
    notionals = []
    r2: list[float] = []
    for rating, row in enumerate(held.itertuples()):
        loans = round(size * row.obligors_percent / 100)
        large = round(loans / 10) if dispersion else 0
        unit = row.exposure / held["exposure"].sum() / (loans + large * (dispersion - 1))
        for members, notional in ((loans - large, unit), (large, unit * dispersion)):
            ratings += [rating] * members
            notionals += [notional] * members
            levels = np.arange(1, members + 1) / (members + 1)
            r2.extend(special.betaincinv(*setting.beta_parameters(spread), levels))
    losses = setting.bond_losses(_MATURITY)
    return Loans(setting.TRANSITIONS, losses, ratings, notionals, r2, setting.FACTORS[factor])
