"""Simulate one case, or merge its parts, and measure it."""

from tailloss.analysis.measures import measure
from tailloss.engines.simulation.chunks import chunk_sizes
from tailloss.engines.simulation.engine import draw, joined, prepare
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.engines.simulation.sampler import Draws
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_case, stages_in, write_measures


def main(job: Job) -> None:
    simulation, alpha = job.config.simulation, job.config.alpha
    try:
        book, model = read_case(job, job.task["case"], job.task["etfs"])
    except InputError as why:
        write_measures(job, {"why": str(why)})
        return
    sampler = prepare(
        book, model, simulation.scenarios, job.config.seed, simulation.sampling, alpha
    )
    if parts := stages_in(job, "draws"):
        draws = joined([Draws(*job.read(f"draws/{part}").to_numpy().T) for part in parts])
    else:
        draws = draw(sampler, chunk_sizes(simulation.scenarios), job.threads)
    write_measures(job, measure(book, model, SimulatedLoss(sampler, draws), alpha))
