"""Each theorem of Lucas et al. (2003) beside a numerical check. The paper prints no table."""

import math

import numpy as np
from scipy import special, stats

from tailloss.limit_laws import theorems
from tailloss.limit_laws.credit_risk_plus import CreditRiskPlusLimit
from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.limit_laws.student import Student
from tailloss.present.table import Cell, Column, Number, Table, count, percent

_PD = 0.01
_LN_10 = math.log(10)


def make_tables(seed: int) -> list[Table]:
    """Make the three tables. `seed` is for the check of Theorem 1."""
    return [_tail_indices(), _limit(seed), _slowly_varying()]


def _tail_indices() -> Table:
    plus = CreditRiskPlusLimit(shape=0.5, scale=0.02)
    single: list[tuple[str, str, float, FactorLimit | CreditRiskPlusLimit, tuple[float, ...]]] = [
        (
            "2",
            "Student t: ρ = 0.15, μ = 5, ν = 3",
            theorems.power_tail_index(5, 3),
            FactorLimit.from_pd(_PD, 0.15, 5, 3),
            (4, 10, 50),
        ),
        (
            "3",
            "CreditMetrics: ρ = 0.5",
            theorems.exponential_tail_index(0.5, 0.5, 0.75 / 0.25),
            FactorLimit.from_pd(_PD, 0.5),
            (10, 100, 1e6),
        ),
        ("3", "CreditRisk+: γ₁ = 0.5, β s γ₂ = 0.02", plus.tail_index(), plus, (4, 100)),
    ]
    found = [
        (
            number,
            name,
            f"log₁₀(1 − c) = −{depth:,.0f}",
            index,
            theorems.local_slope(law.log_tail, -depth * _LN_10),
        )
        for number, name, index, law, depths in single
        for depth in depths
    ]
    mixed = [
        (
            "4",
            "ρ = 0.3, μ = 5; 10% with ν = 3, 90% with ν = 10",
            theorems.power_tail_index(5, [3, 10]),
            [FactorLimit.from_pd(_PD, 0.3, 5, nu) for nu in (3, 10)],
            (100, 1e6),
        ),
        (
            "5",
            "Normal; 10% with ρ² = 0.2, 90% with 0.5",
            theorems.exponential_tail_index(0.5, 0.5, [0.8 / 0.2, 1]),
            [FactorLimit.from_pd(_PD, math.sqrt(r2)) for r2 in (0.2, 0.5)],
            (100, 1e4),
        ),
    ]
    found += [
        (
            number,
            name,
            f"f = −{depth:,.0f}",
            index,
            theorems.groups_slope(groups, [0.1, 0.9], -depth),
        )
        for number, name, index, groups, depths in mixed
        for depth in depths
    ]
    rows: list[list[Cell]] = [
        [*texts, Number(index, ".4f"), Number(slope, ".4f")] for *texts, index, slope in found
    ]
    headers = {
        "theorem": "Theorem",
        "model": "Model",
        "depth": "Depth",
        "index": "Index",
        "slope": "Measured slope",
    }
    notes = ["The slope is that of ln P(C > c) against ln(1 − c). The PD is 1%."]
    return Table(
        "tail_indices",
        "Each theorem's tail index beside the measured slope",
        [Column(*h) for h in headers.items()],
        rows,
        "printed",
        notes,
    )


def _limit(seed: int) -> Table:
    law = FactorLimit.from_pd(_PD, 0.3, 5, 3)
    rng = np.random.default_rng(seed)
    limit = law.loss_given(Student(law.factor_df).sample(200_000, rng))
    rows: list[list[Cell]] = []
    for obligors in (100, 1000, 10_000):
        noise = rng.binomial(obligors, limit) / obligors - limit
        spread = percent(noise.std(), ".4f", std_error=stats.sem(noise**2) / (2 * noise.std()))
        expected = percent(math.sqrt(theorems.finite_portfolio_variance(law, obligors)), ".4f")
        rows.append(
            [
                count(obligors),
                percent(noise.mean(), ".4f", std_error=stats.sem(noise)),
                spread,
                expected,
            ]
        )
    columns = [
        Column("obligors", "Obligors"),
        Column("mean_percent", "Simulated mean"),
        Column("sd_percent", "Simulated sd"),
        Column("theorem_sd_percent", "sd by the theorem"),
    ]
    notes = [f"{len(limit):,} scenarios with PD 1%, ρ = 0.3, μ = 5 and ν = 3."]
    return Table(
        "theorem_1",
        "Theorem 1: a finite portfolio's loss less its limit",
        columns,
        rows,
        "printed",
        notes,
    )


def _slowly_varying() -> Table:
    loading = 0.5
    s = special.ndtri(_PD)
    law = FactorLimit(loading=loading, threshold=s)
    own = math.sqrt(1 - loading**2)
    rows: list[list[Cell]] = []
    for depth in (10, 100, 1e4, 1e6):
        log_x = depth * _LN_10
        exact = float(law.log_tail(-log_x)) + law.tail_index() * log_x
        printed = math.log(loading / own) + (1 - 3 * loading**2) * math.log(2 * log_x)
        printed += (s * own * math.sqrt(2 * log_x) - s * s) / (2 * loading**2)
        right = float(theorems.log_slowly_varying(_PD, loading, log_x))
        rows.append(
            [count(-int(depth)), Number(exact - right, ".3f"), Number(exact - printed, ",.1f")]
        )
    columns = [
        Column("log10_distance", "log₁₀(1 − c)"),
        Column("corrected", "Corrected form"),
        Column("as_printed", "Equation 17 as printed"),
    ]
    notes = [
        "ρ = 0.5 and PD 1%. The error of the corrected form goes to 0; that of "
        "the printed one grows."
    ]
    return Table(
        "theorem_6",
        "Theorem 6: exact less approximate ln P(C > c)",
        columns,
        rows,
        "printed",
        notes,
    )
