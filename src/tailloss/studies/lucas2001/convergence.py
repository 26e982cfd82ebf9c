"""How fast the quantiles of a finite portfolio approach the limit law's (Figure 7)."""

from itertools import product

import numpy as np
from scipy import special

from tailloss.limit_laws.finite_migration import Loans, simulate_migration
from tailloss.studies.lucas2001 import setting
from tailloss.studies.lucas2001.setting import LEVELS
from tailloss.tables.table import Cell, Column, Table, count, percent
from tailloss.tables.wording import level

_MATURITY, _QUALITY = 3, "B"
_SIZES = range(100, 1001, 100)


def convergence_table(runs: int, scenarios: int, seed: int) -> Table:
    cases = list(product(setting.FACTORS, "MY", (0, 10), _SIZES))
    portfolios = [_loans(*case) for case in cases]
    quantiles = np.array(
        [
            np.quantile(simulate_migration(portfolios, scenarios, (seed, run)), LEVELS, axis=1).T
            for run in range(runs)
        ]
    )
    means, errors = quantiles.mean(axis=0), quantiles.std(axis=0, ddof=1) / np.sqrt(runs)
    rows: list[list[Cell]] = []
    for (factor, spread, dispersion, size), mean, error in zip(cases, means, errors, strict=True):
        law = setting.limit_law(factor, spread, _MATURITY, _QUALITY)
        row: list[Cell] = [
            f"{factor.replace('t5', 't(5)')}, {spread}, v = {dispersion}",
            count(size),
        ]
        row += [
            percent(x - law.ppf(p), ".3f", std_error=e)
            for p, x, e in zip(LEVELS, mean, error, strict=True)
        ]
        rows.append([*row, *(percent(e, ".3f", std_error=e / 2) for e in error)])
    columns = [Column("case", "Case", panel=True), Column("loans", "Loans")]
    for key, group in (("gap", "Simulated less limit (pp)"), ("std_error", "s.e. (pp)")):
        columns += [Column(f"{key}_{100 * p:g}_pp", level(p), group=group) for p in LEVELS]
    notes = [
        f"Means of {runs} runs of {scenarios:,} stratified scenarios, for three-year bonds of "
        "average quality. With v = 10, a tenth of each rating's loans is ten times as large.",
        setting.RECONSTRUCTION,
    ]
    return Table(
        "convergence",
        "Quantiles of finite portfolios against the limit law",
        columns,
        rows,
        "printed",
        notes,
    )


def _loans(factor: str, spread: str, dispersion: int, size: int) -> Loans:
    held = setting.holdings(_QUALITY)
    ratings, notionals, r2 = [], [], []
    for rating, row in enumerate(held.itertuples()):
        loans = round(size * row.obligors_percent / 100)
        large = round(loans / 10) if dispersion else 0
        unit = row.exposure / held["exposure"].sum() / (loans + large * (dispersion - 1))
        for members, notional in ((loans - large, unit), (large, unit * dispersion)):
            ratings += [rating] * members
            notionals += [notional] * members
            r2 += [
                *special.betaincinv(
                    *setting.beta_parameters(spread), np.arange(1, members + 1) / (members + 1)
                )
            ]
    return Loans(
        setting.TRANSITIONS,
        setting.bond_losses(_MATURITY),
        ratings,
        notionals,
        r2,
        setting.FACTORS[factor],
    )
