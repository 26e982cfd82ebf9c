"""Each theorem of Lucas et al. (2003) beside a numerical check. The paper prints no table."""

import math

import numpy as np
from scipy import special, stats

from tailloss.limit_laws import theorems
from tailloss.limit_laws.credit_risk_plus import CreditRiskPlusLimit
from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.limit_laws.student import Student
from tailloss.pipeline.job import Job
from tailloss.present.table import Cell, Column, Number, Table, count, percent

_PD = 0.01
_LN_10 = math.log(10)


def write(job: Job) -> None:
    """Write the three tables."""
    job.write_tables("lucas2003", [_tail_indices(), _limit(job.config.seed), _slowly_varying()])


def _tail_indices() -> Table:
    rows: list[list[Cell]] = []

    def add_one_group(
        theorem: str,
        name: str,
        index: float,
        law: FactorLimit | CreditRiskPlusLimit,
        *depths: float,
    ) -> None:
        for depth in depths:
            slope = theorems.local_slope(law.log_tail, -depth * _LN_10)
            place = f"log₁₀(1 − c) = −{depth:,.0f}"
            rows.append([theorem, name, place, Number(index, ".4f"), Number(slope, ".4f")])

    def add_two_groups(
        theorem: str, name: str, index: float, laws: list[FactorLimit], *depths: float
    ) -> None:
        for depth in depths:
            slope = theorems.groups_slope(laws, [0.1, 0.9], -depth)
            place = f"f = −{depth:,.0f}"
            rows.append([theorem, name, place, Number(index, ".4f"), Number(slope, ".4f")])

    index = theorems.power_tail_index(5, 3)
    student = FactorLimit.from_pd(_PD, 0.15, 5, 3)
    add_one_group("2", "Student t: ρ = 0.15, μ = 5, ν = 3", index, student, 4, 10, 50)

    index = theorems.exponential_tail_index(0.5, 0.5, 0.75 / 0.25)
    add_one_group("3", "CreditMetrics: ρ = 0.5", index, FactorLimit.from_pd(_PD, 0.5), 10, 100, 1e6)

    plus = CreditRiskPlusLimit(shape=0.5, scale=0.02)
    add_one_group("3", "CreditRisk+: γ₁ = 0.5, β s γ₂ = 0.02", plus.tail_index(), plus, 4, 100)

    index = theorems.power_tail_index(5, [3, 10])
    laws = [FactorLimit.from_pd(_PD, 0.3, 5, nu) for nu in (3, 10)]
    add_two_groups("4", "ρ = 0.3, μ = 5; 10% with ν = 3, 90% with ν = 10", index, laws, 100, 1e6)

    index = theorems.exponential_tail_index(0.5, 0.5, [0.8 / 0.2, 1])
    laws = [FactorLimit.from_pd(_PD, math.sqrt(r2)) for r2 in (0.2, 0.5)]
    add_two_groups("5", "Normal; 10% with ρ² = 0.2, 90% with 0.5", index, laws, 100, 1e4)

    columns = [
        Column("theorem", "Theorem"),
        Column("model", "Model"),
        Column("depth", "Depth"),
        Column("index", "Index"),
        Column("slope", "Measured slope"),
    ]
    notes = ["The slope is that of ln P(C > c) against ln(1 − c). The PD is 1%."]
    title = "Each theorem's tail index beside the measured slope"
    return Table("tail_indices", title, columns, rows, "printed", notes)


def _limit(seed: int) -> Table:
    law = FactorLimit.from_pd(_PD, 0.3, 5, 3)
    rng = np.random.default_rng(seed)
    limit = law.loss_given(Student(law.factor_df).sample(200_000, rng))
    rows: list[list[Cell]] = []
    for obligors in (100, 1000, 10_000):
        noise = rng.binomial(obligors, limit) / obligors - limit
        spread = percent(noise.std(), ".4f", std_error=stats.sem(noise**2) / (2 * noise.std()))
        expected = percent(math.sqrt(theorems.finite_portfolio_variance(law, obligors)), ".4f")
        mean = percent(noise.mean(), ".4f", std_error=stats.sem(noise))
        rows.append([count(obligors), mean, spread, expected])
    columns = [
        Column("obligors", "Obligors"),
        Column("mean_percent", "Simulated mean"),
        Column("sd_percent", "Simulated sd"),
        Column("theorem_sd_percent", "sd by the theorem"),
    ]
    notes = [f"{len(limit):,} scenarios with PD 1%, ρ = 0.3, μ = 5 and ν = 3."]
    title = "Theorem 1: a finite portfolio's loss less its limit"
    return Table("theorem_1", title, columns, rows, "printed", notes)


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
        Column("as_printed", "Equation 17 as published"),
    ]
    notes = [
        "ρ = 0.5 and PD 1%. The error of the corrected form goes to 0; that of "
        "the printed one grows."
    ]
    title = "Theorem 6: exact less approximate ln P(C > c)"
    return Table("theorem_6", title, columns, rows, "printed", notes)
