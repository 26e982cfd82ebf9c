"""One part of the bootstrap replicates of one case."""

import pandas as pd

from tailloss.analysis.bootstrap import bootstrap_asrf, bootstrap_simulated
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_case, share_of


def main(job: Job) -> None:
    name, bootstrap = f"bootstrap/{job.task['name']}.{job.task['part']}", job.config.bootstrap
    try:
        book, model = read_case(job, job.task["case"], job.task["etfs"])
    except InputError:  # Table 11 takes the reason from the case's own job
        job.write(name, pd.DataFrame())
        return
    work = share_of(job, range(bootstrap.replicates)), job.config.alpha, job.config.seed
    if job.task["name"] == "asrf":
        job.write(name, bootstrap_asrf(book, *work))
    else:
        job.write(
            name,
            bootstrap_simulated(
                book, model, *work, bootstrap.scenarios, bootstrap.precise_scenarios
            ),
        )
