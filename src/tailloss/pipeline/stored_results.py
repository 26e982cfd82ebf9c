"""Gather what the report shows from a job's inputs."""

from pathlib import PurePosixPath

from tailloss.core.facts import stored_facts
from tailloss.pipeline.job import Job
from tailloss.studies.replication.results import Results

_LISTS = ("portfolio", "contributions", "merges", "match_audit", "collisions", "scorecard")


def read_results(job: Job) -> Results:
    studies = job.task["studies"]
    images = [path for path in job.inputs if path.endswith(".png")]
    return Results(
        origin=job.origin,
        alpha=job.config.alpha,
        tables={name: {table.name: table for table in job.tables(name)} for name in studies},
        figures={
            name: [job.source(p) for p in images if PurePosixPath(p).parts[1] == name]
            for name in studies
        },
        lists={name: job.read(name) for name in _LISTS if job.has(name)},
        facts=stored_facts(job.details("portfolio")["facts"]) if job.has("portfolio") else None,
    )
