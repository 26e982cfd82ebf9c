"""Draw one part of a case's scenarios."""

import pandas as pd

from tailloss.engines.simulation.chunks import chunk_sizes
from tailloss.engines.simulation.engine import draw, prepare
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_case, share_of


def main(job: Job) -> None:
    name, simulation = f"draws/{job.task['name']}.{job.task['part']}", job.config.simulation
    try:
        book, model = read_case(job, job.task["case"], job.task["etfs"])
    except InputError:  # the job that merges the parts says why
        job.write(name, pd.DataFrame())
        return
    sampler = prepare(
        book, model, simulation.scenarios, job.config.seed, simulation.sampling, job.config.alpha
    )
    draws = draw(sampler, share_of(job, chunk_sizes(simulation.scenarios)), job.threads)
    job.write(name, pd.DataFrame(vars(draws)))
