"""Tables 1 to 4 of Lucas et al. (2001), and the tail indices of its Theorems 2 and 3."""

import math
from itertools import product

from pandas import Series
from scipy import special

from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.limit_laws.theorems import groups_slope, multi_factor_tail, one_factor_tail_index
from tailloss.limit_laws.vasicek_law import vasicek
from tailloss.pipeline.job import Job
from tailloss.present.table import Cell, Column, Number, Table, count, percent
from tailloss.studies.lucas2001 import setting
from tailloss.studies.lucas2001.setting import MATURITIES, QUALITIES, RATINGS

PDS = (0.05, 0.01)
LOADINGS = (0.1, 0.2, 0.3, 0.5)
_CAPITAL = 0.08


def write(job: Job) -> None:
    """Write Tables 1 to 4, and the table of tail indices."""
    tables = [_moments(), _market(), _portfolios(), _exceedances(), _tail_indices()]
    job.write_tables("lucas2001", tables)


def _moments() -> Table:
    rows: list[list[Cell]] = []
    for pd, loading in product(PDS, LOADINGS):
        mean, variance, skew, excess = map(float, vasicek.stats(pd, loading**2, moments="mvsk"))
        key = f"pd={100 * pd:g}|rho={loading}|stat="
        sizes = percent(mean, ".1f", key + "mean"), percent(math.sqrt(variance), ".3f", key + "sd")
        shape = Number(skew, ".3f", cell=key + "skew"), Number(excess + 3, ".3f", cell=key + "kurt")
        rows.append([f"PD {pd:.0%}", Number(loading, ".1f"), *sizes, *shape])
    columns = [
        Column("pd", "PD", panel=True),
        Column("loading", "ρ"),
        Column("mean_percent", "Mean"),
        Column("sd_percent", "Standard deviation"),
        Column("skewness", "Skewness"),
        Column("kurtosis", "Kurtosis"),
    ]
    notes = [
        "ρ is a loading, and the kurtosis is not excess. Five cells at ρ = 0.5 correct the paper."
    ]
    title = "Moments of the limiting default loss"
    return Table("table_01", title, columns, rows, "printed", notes, "1")


def _market() -> Table:
    def points(values: Series, key: str) -> list[Cell]:
        return [Number(x, ".0f", "bp", f"{key}={name}") for name, x in values.items()]

    moves = setting.TRANSITIONS
    rows: list[list[Cell]] = []
    for rating in RATINGS:
        spreads = points(setting.YIELDS["spread_bp"].loc[rating], f"spread={rating}|maturity")
        rows.append([rating, *points(moves.loc[rating], f"from={rating}|to"), *spreads])
    absorbed = points(setting.PRINTED_TRANSITIONS.loc["D", moves.columns], "from=D|to")
    rows.append(["D", *absorbed, *[None] * len(MATURITIES)])
    base = points(setting.YIELDS["base_yield_bp"].iloc[0], "yield=base|maturity")
    rows.append(["Base yield", *[None] * moves.shape[1], *base])
    columns = [
        Column("rating", "Rating"),
        *(Column(f"to_{end}_bp", end, group="Transition to") for end in moves),
    ]
    columns += [Column(f"spread_{m}_bp", f"{m} y", group="Spread") for m in MATURITIES]
    notes = ["Three rows do not sum to 10,000. The model divides each by its sum."]
    title = "Transitions and yields, in basis points"
    return Table("table_02", title, columns, rows, "printed", notes, "2")


def _portfolios() -> Table:
    shares = {q: setting.holdings(q)["obligors_percent"] / 100 for q in QUALITIES}
    rows: list[list[Cell]] = []
    for rating, size in setting.holdings("B")["relative_exposure_size"].items():
        cells = [percent(shares[q][rating], ".0f", f"quality={q}|rating={rating}") for q in shares]
        rows.append([rating, *cells, Number(size, ".0f", "index", f"size={rating}")])
    names = zip(QUALITIES, ("High", "Average", "Low"), strict=True)
    columns = [
        Column("rating", "Rating"),
        *(Column(f"{q}_percent", f"{name} ({q})", group="Share of obligors") for q, name in names),
        Column("size", "Exposure size"),
    ]
    title = "Portfolios of three qualities"
    return Table("table_03", title, columns, rows, "printed", printed_in="3")


def _exceedances() -> Table:
    rows: list[list[Cell]] = []
    for factor, maturity, spread in product(setting.FACTORS, MATURITIES, setting.CONCENTRATIONS):
        laws = {q: setting.limit_law(factor, spread, maturity, q) for q in QUALITIES}
        loss = _CAPITAL - setting.ADDED_LOSSES[maturity]
        key = f"factor={factor}|maturity={maturity}|r2={spread}"
        # Taking the normal cdf of a t factor is wrong, and is what comes near the printed panel.
        printed = {q: special.ndtr(law.crossings(loss)[0]) for q, law in laws.items()}
        cells = [Number(1e4 * x, "#.3g", "bp", f"{key}|quality={q}") for q, x in printed.items()]
        cells += [
            Number(1e4 * law.sf(x), "#.3g", "bp") for x in (loss, _CAPITAL) for law in laws.values()
        ]
        panel = "Normal factor" if factor == "normal" else "t(5) factor"
        rows.append([panel, count(maturity), spread, *cells])
    groups = {
        "reconstructed": "Fitted to the published values",
        "proper_law": "Fitted, proper factor law",
        "equation_21": "Equation 21, nothing added",
    }
    columns = [
        Column("factor", "Factor", panel=True),
        Column("maturity", "Years"),
        Column("r2", "R²"),
    ]
    columns += [
        Column(f"{key}_{q}_bp", q, group=group) for key, group in groups.items() for q in QUALITIES
    ]
    notes = [
        setting.RECONSTRUCTION,
        "For t(5), the first group is a variant that takes the normal cdf of the factor, which is "
        "wrong but comes near print. The second is the proper model with the same constants.",
    ]
    title = "Probability of a loss above 8%, in basis points"
    return Table("table_04", title, columns, rows, "reconstructed", notes, "4")


def _tail_indices() -> Table:
    groups = [FactorLimit.from_pd(0.05, math.sqrt(r2)) for r2 in (0.2, 0.5)]
    measured = Number(groups_slope(groups, [0.5, 0.5], -1e4), ".3f")
    index = Number(one_factor_tail_index([0.2, 0.5]), ".3f")
    rows: list[list[Cell]] = [
        ["2", "One factor; R² = 0.2 and 0.5", index, index, measured, percent(1, ".3f"), None]
    ]
    for name, r2, directions in (
        ("Two orthogonal factors; R² = 0.3", [0.3, 0.3], [[1, 0], [0, 1]]),
        ("Opposed on one factor; R² = 0.8 and 0.1", [0.8, 0.1], [1, -1]),
    ):
        tail = multi_factor_tail(r2, directions, [0.5, 0.5], [0.05, 0.05])
        peak = None if tail.peak is None else Number(round(float(tail.peak[0]), 3), ".3f")
        indices = Number(tail.theorem, ".3f"), Number(tail.alpha, ".3f")
        rows.append(["3", name, *indices, None, percent(tail.largest_loss, ".3f"), peak])
    columns = [
        Column("theorem", "Theorem"),
        Column("case", "Two equal groups with PD 5%"),
        Column("formula", "By the theorem"),
        Column("index", "Right index"),
        Column("slope", "Measured slope"),
        Column("largest_loss_percent", "Largest loss"),
        Column("peak", "At factor"),
    ]
    notes = ["Theorem 3 fails where the largest loss occurs at a finite value of the factor."]
    return Table("tail_indices", "Tail indices", columns, rows, "printed", notes)
