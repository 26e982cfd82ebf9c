"""How much the agreement with the thesis's simulated cells shows."""

from collections.abc import Iterator
from typing import cast

import numpy as np
from scipy import special

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.cases import set_up
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Estimate
from tailloss.core.computation import Computation
from tailloss.core.portfolio import Portfolio
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.pipeline.catalogue import MAIN
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    count,
    in_percent,
    not_computed,
    percent,
)
from tailloss.published import printed_values
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow, interval, printed_models
from tailloss.studies.kerkkonen2026.printed import PRINTED_ALPHA, printed_case, printed_spec
from tailloss.studies.kerkkonen2026.results import CaseResults, printed_result
from tailloss.studies.replication.noise import (
    ASSUMED_SCENARIOS,
    COMPATIBLE_P,
    NONE_COMPARABLE,
    DistinctResult,
    JointFit,
    distance,
    distinct_results,
    joint_fit,
    result_noise,
)

_COUNTS = (5, 10, 20, 50, 100, 200, 500, 1000)  # thousands of scenarios

# A distance moves with the estimate of the noise, which is good to about this share.
_NOISE_ERROR = 0.03


def _noise_rows(
    book: Portfolio, results: CaseResults, bootstrap: list[BootstrapRow], seed: int
) -> Iterator[list[Cell]]:
    """Give a row to each simulated cell that the run computes, at the assumed scenario count."""
    for basis in ("predicted", "inferred"):
        for result in distinct_results(results, PRINTED_ALPHA, basis):
            noise = result_noise(result, book, ASSUMED_SCENARIOS)
            for cell in result.cells:
                less = cell.less or 0.0
                computed = result.estimate - Estimate(less)
                miss = distance(result.estimate, cell.printed + less, noise)
                shown = _noise_cells(cell.key, cell.printed, computed, noise, miss)
                yield [basis, cell.table, *shown]
    # The thesis is taken to have as many replicates as we have, and so as much noise.
    ends = [
        ("11", f"{name}|{key}", end, end.error)
        for key, model in printed_models(bootstrap).items()
        for name, end in zip(("p5", "p95"), interval(model.plain), strict=True)
    ]
    for table, key, computed, noise in (*ends, *_lgds_on_default(book, results, seed)):
        printed = printed_values(MAIN)[table, key] / 100
        miss = distance(computed, printed, noise)
        yield ["inferred", table, *_noise_cells(key, printed, computed, noise, miss)]


def _noise_cells(
    key: str, printed: float, computed: Estimate, noise: float, miss: float
) -> list[Cell]:
    """Show a cell whose `miss` is in units of `noise`, the thesis's own."""
    # An interval's end takes its noise from a few order statistics, which is far rougher.
    noise_error = 0.2 if key.startswith(("p5", "p95", "tail")) else _NOISE_ERROR
    own_error = computed.error / noise if noise else 0.0
    return [
        key,
        percent(printed, printed_spec(100 * printed)),
        in_percent(computed, spec="#.3g"),
        percent(noise, "#.2g", std_error=noise_error * noise),
        Number(miss, "+.1f", std_error=own_error + noise_error * abs(miss)),
        None,
    ]


def _lgds_on_default(
    book: Portfolio, results: CaseResults, seed: int
) -> Iterator[tuple[str, str, Estimate, float]]:
    medium = printed_result(results, "7", "C|medium")
    if not isinstance(medium, CaseFigures):
        return
    book, model = set_up(printed_case("7", "C|medium"), book)
    as_the_thesis = Computation(
        method="simulation", scenarios=ASSUMED_SCENARIOS, sampling="plain", seed=seed, threads=1
    )
    plain = cast(SimulatedLoss, measure([book], model, as_the_thesis)[0].loss)
    overall = Estimate(medium.lgd_on_default, medium.lgd_on_default_error)
    in_tail = Estimate(medium.tail_lgd_on_default, medium.tail_lgd_on_default_error)
    yield "text", "lgd_on_default|medium", overall, plain.lgd_on_default(None)[1]
    yield "text", "tail_lgd_on_default|medium", in_tail, plain.lgd_on_default(PRINTED_ALPHA)[1]


def noise_table(
    book: Portfolio, results: CaseResults, bootstrap: list[BootstrapRow], alpha: float, seed: int
) -> Table:
    """Show each simulated cell's distance from print."""
    columns = [
        Column("basis", "Basis", panel=True),
        Column("table", "Table"),
        Column("cell", "Cell"),
        Column("printed", "Published"),
        Column("computed_percent", "Computed"),
        Column("thesis_noise_pp", "Thesis's noise (pp)"),
        Column("distance", "Distance"),
        NOTE,
    ]
    rows = list(_noise_rows(book, results, bootstrap, seed)) if alpha == PRINTED_ALPHA else []
    notes = [
        "The thesis gives no scenario count. Its noise is the standard deviation of a cell over "
        f"plain simulations of {ASSUMED_SCENARIOS:,} scenarios; for the end of an interval, over "
        "bootstraps as large as ours. The distance is computed less printed, over that noise with "
        "our own error and the rounding of the print added."
    ]
    title = "Distance of each simulated cell from its published value, in units of its noise"
    rows = rows or [not_computed(NONE_COMPARABLE, len(columns) - 1)]
    return Table("thesis_noise", title, columns, rows, "stand-in", notes)


def fits_by_count(results: list[DistinctResult], book: Portfolio) -> dict[int, JointFit]:
    """Return the joint fit of our results, for each count of scenarios that the thesis may have."""
    estimates = [result.estimate for result in results]
    counts = [1000 * thousands for thousands in _COUNTS] if results else []
    return {scenarios: joint_fit(results, estimates, book, scenarios) for scenarios in counts}


def compatible_counts(fits: dict[int, JointFit]) -> tuple[float, float] | tuple[None, None]:
    """Return the fewest and the most scenarios that are compatible with print, to two digits."""
    if not fits:
        return None, None
    counts = list(fits)
    sums = [fit.chi_square for fit in fits.values()]  # these rise with the count
    lowest, highest = special.chdtri(fits[counts[0]].results, COMPATIBLE_P[::-1])
    if sums[0] > highest or sums[-1] < lowest:
        return None, None
    fewest, most = np.interp([lowest, highest], sums, counts)
    return float(f"{fewest:.2g}"), float(f"{most:.2g}")


def fit_cells(fit: JointFit) -> list[Cell]:
    """Show χ² and its p-value, which vary with the estimates of the noise."""
    error = 2 * _NOISE_ERROR * fit.chi_square
    p_error = JointFit(fit.chi_square - error, fit.results).p_value - fit.p_value
    return [
        Number(fit.chi_square, ",.1f", std_error=error),
        Number(fit.p_value, ".3f", std_error=p_error),
    ]


def scenario_count_table(fits: dict[int, JointFit]) -> Table:
    """Show which counts of plain scenarios could have given the printed numbers."""
    columns = [
        Column("scenarios", "Plain scenarios"),
        Column("results", "Distinct results"),
        Column("chi_square", "χ²"),
        Column("p_value", "p"),
        Column("compatible", "Compatible"),
        NOTE,
    ]
    rows: list[list[Cell]] = [
        [count(scenarios), count(fit.results), *fit_cells(fit), _compatibility(fit), None]
        for scenarios, fit in fits.items()
    ]
    notes = [
        "χ² sums the squared distances of the distinct predicted results, taken as independent "
        "runs. A result that is printed with two values counts once, at their mean. A count is "
        "compatible if p lies between 0.025 and 0.975. All of a miss is put down to noise, and "
        "none to the stand-in, so larger counts may be compatible too."
    ]
    fewest, most = compatible_counts(fits)
    if fewest and most:
        notes.append(f"Between the rows, that is from about {fewest:,.0f} to {most:,.0f}.")
    title = "Scenario counts that are compatible with the published numbers"
    rows = rows or [not_computed(NONE_COMPARABLE, len(columns) - 1)]
    return Table("scenario_counts", title, columns, rows, "stand-in", notes)


def _compatibility(fit: JointFit) -> str:
    if fit.is_compatible:
        return "yes"
    return "no: print is too far" if fit.p_value < 0.5 else "no: print is too near"
