"""Simulate the cases of Tables 6 and 7, and resample those of Table 11."""

from collections.abc import Sequence
from typing import TypeVar

import pandas as pd

from tailloss.analysis.bootstrap import bootstrap_asrf, bootstrap_simulated
from tailloss.analysis.case_figures import (
    CaseFigures,
    CaseResult,
    NotComputed,
    case_figures,
    model_warnings,
)
from tailloss.analysis.measure import risk_of
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.simulation import engine
from tailloss.engines.simulation.chunks import chunk_sizes
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.engines.simulation.sampler import Draws
from tailloss.engines.support import supports
from tailloss.errors import FaultyModel, InputError
from tailloss.pipeline.case_plan import ASRF
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import names_in, read_book, read_case, sampling_of

Item = TypeVar("Item")

_MOST_EXTENSION = 8  # times the scenarios, for a case that has no exact value


def draw(job: Job) -> None:
    """Draw one part of a case's scenarios."""
    name = "draws/{case}.{part}".format_map(job.order.wildcards)
    try:
        sampler = engine.prepare(*read_case(job, job.params["case"]), sampling_of(job))
    except InputError:  # the job that merges the parts says why
        job.write(name, pd.DataFrame())
        return
    simulation = job.config.simulation
    chunks = _share(job, chunk_sizes(simulation.scenarios), simulation.jobs)
    job.write(name, pd.DataFrame(vars(engine.draw(sampler, chunks, job.threads))))


def simulate(job: Job) -> None:
    """Simulate one case, or merge its parts, and measure it."""
    computation = sampling_of(job)
    try:
        book, model = read_case(job, job.params["case"])
        sampler = engine.prepare(book, model, computation)
    except FaultyModel:
        raise
    except InputError as error:
        _write_result(job, NotComputed(str(error)))
        return
    if parts := names_in(job, "draws"):
        draws = engine.joined([Draws(*job.read(f"draws/{part}").to_numpy().T) for part in parts])
    else:
        draws = engine.draw(sampler, chunk_sizes(job.config.simulation.scenarios), job.threads)
    goal = job.config.simulation.relative_error if sampler.is_weighted else None
    before = read_book(job)

    def figures(loss: SimulatedLoss) -> CaseFigures:
        risk = risk_of(book, model, loss, computation, "simulation")
        job.headline[:] = model_warnings(risk)
        return case_figures(risk, before)

    try:
        result = None
        if goal is None or supports("exact", book, model):
            result = figures(SimulatedLoss(sampler, draws, job.threads))
        if result is None or (goal and result.exact_var is None):
            cap = _MOST_EXTENSION * len(draws.loss)
            alpha = job.config.alpha
            result = figures(engine.refined(sampler, draws, alpha, goal or 0, cap, job.threads))
    except FaultyModel:
        raise
    except InputError as error:  # a loss that the book cannot have
        _write_result(job, NotComputed(str(error)))
        return
    _write_result(job, result)


def resample(job: Job) -> None:
    """Compute one part of the bootstrap replicates of one case."""
    name = "bootstrap/{case}.{part}".format_map(job.order.wildcards)
    try:
        values = _replicates(job, *read_case(job, job.params["case"]))
    except InputError as error:  # Table 11 then says that the case is not computed
        job.log(str(error))
        values = pd.DataFrame()
    job.write(name, values)


def _replicates(job: Job, book: Portfolio, model: Model) -> pd.DataFrame:
    config = job.config
    replicates = _share(job, range(config.bootstrap.replicates), config.bootstrap.jobs)
    if job.order.wildcards["case"] == ASRF:
        return bootstrap_asrf(book, replicates, config.alpha, config.seed)
    sizes = config.bootstrap.scenarios, config.bootstrap.precise_scenarios
    return bootstrap_simulated(book, model, replicates, config.alpha, config.seed, *sizes)


def _share(job: Job, items: Sequence[Item], parts: int) -> Sequence[Item]:
    """Return this job's run of `items`. The parts in order make up the whole."""
    part = int(job.order.wildcards["part"])
    return items[len(items) * part // parts : len(items) * (part + 1) // parts]


def _write_result(job: Job, result: CaseResult) -> None:
    curve = pd.DataFrame({"losses": [], "tails": []}, dtype=float)
    if isinstance(result, CaseFigures):
        curve = pd.DataFrame({"losses": result.curve_losses, "tails": result.curve_tails})
    job.write(f"cases/{job.order.wildcards['case']}", curve, measures=result.to_json())
