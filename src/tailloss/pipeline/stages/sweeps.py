"""Measure each point of a sweep that no earlier run has."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from tailloss.analysis.case_figures import model_warnings
from tailloss.analysis.cases import set_up
from tailloss.analysis.market_data import MarketData, read_market_data
from tailloss.analysis.measure import measure
from tailloss.analysis.result import added_notes
from tailloss.config.case_names import definition
from tailloss.config.cases import Case
from tailloss.config.sweeps import Sweep
from tailloss.core.computation import Computation
from tailloss.core.portfolio import Portfolio
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.errors import FaultyModel, InputError
from tailloss.pipeline.case_plan import RAW_FILES, case_inputs
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import SWEEPS, sweep_list
from tailloss.pipeline.stored import read_market, read_sample, sampling_of
from tailloss.present.chart import house_style
from tailloss.present.sweeps import sweep_chart, sweep_frame, sweep_table


def sweep(job: Job) -> None:
    """Write a sweep's list of points, its table and its figure."""
    name = job.order.wildcards["sweep"]
    swept = Sweep(**job.params["sweep"])
    sample = read_sample(job)
    usual = cache(partial(read_market, job, sample))
    shared_files = [str(path) for kind in RAW_FILES for path in job.files(kind)]

    def figures(case: Case) -> dict[str, Any]:
        market = usual()
        if case.own_files or case.base_rate is not None:
            own = read_market_data(job.config, case)
            market = replace(market, migration=own.migration, notes=own.notes)
        return _figures(case, sample.book, market, sampling_of(job))

    results = []
    for case in swept.points:
        files = [path for paths in case_inputs([case]).values() for path in paths]
        results.append(
            job.memo.value(definition(case), files + shared_files, partial(figures, case))
        )
    warnings = [warning for result in results for warning in result.get("warnings", ())]
    job.headline.extend(warnings[:1])  # the table has those of every point
    frame = sweep_frame(swept, results)
    job.write_list(sweep_list(name), frame)
    job.write_tables(SWEEPS, [sweep_table(name, swept, results, sample, job.config.alpha)])
    with house_style():
        job.write_charts(SWEEPS, [sweep_chart(name, swept, frame, sample, job.config.alpha)])


def _figures(
    case: Case, book: Portfolio, market: MarketData, computation: Computation
) -> dict[str, Any]:
    try:
        edited, model = set_up(case, book, market)
        (risk,) = measure([edited], model, computation)
    except FaultyModel:
        raise
    except InputError as error:
        return {"why": str(error)}
    el_error = risk.loss.expected_loss_error() if isinstance(risk.loss, SimulatedLoss) else 0.0
    figures = {"el": risk.el, "el_std_error": el_error, "method": risk.method}
    if case.year is None:  # a past year has a mean loss, and no VaR
        figures |= {
            name: getattr(risk, name) for name in ("var", "var_std_error", "es", "es_std_error")
        }
    notes = [str(note) for note in added_notes(risk, book)]
    return figures | {"notes": notes, "warnings": model_warnings(risk)}
