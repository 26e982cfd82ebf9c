"""The library's objects, to and from a job's Parquet files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any, TypeVar

import pandas as pd

from tailloss.analysis.cases import set_up
from tailloss.book.sample import Sample
from tailloss.calibration.pca import Components
from tailloss.config.cases import Case
from tailloss.core.facts import stored_facts
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.pipeline.job import Job

Item = TypeVar("Item")


def read_sample(job: Job) -> Sample:
    issuers = job.read("issuers")
    positions = job.read("positions") if job.has("positions") else None
    facts = stored_facts(job.details("issuers")["facts"])
    return Sample(from_issuers(issuers, positions, facts), job.origin, issuers)


def read_components(job: Job) -> Components | None:
    if not job.has("pca") or not (window := job.details("pca")["window"]):
        return None
    matrix = job.read("pca")
    return Components(matrix.set_axis(matrix.columns), **window)


def read_case(
    job: Job, case: Mapping[str, Any], etfs: Mapping[str, str]
) -> tuple[Portfolio, Model]:
    """Raise InputError if the data do not allow the case."""
    matrix = job.read("sector_correlation") if job.has("sector_correlation") else pd.DataFrame()
    sample = read_sample(job)
    inputs = replace(
        sample.extras,
        components=read_components(job),
        etfs=etfs,
        matrix=None if matrix.empty else matrix.set_axis(matrix.columns),
    )
    return set_up(Case(**case), sample.book, inputs)


def stages_in(job: Job, folder: str) -> list[str]:
    """The names of the job's inputs in a folder of the intermediate files, in the rule's order."""
    return [path.stem for path in map(PurePosixPath, job.inputs) if path.parent.name == folder]


def write_measures(job: Job, found: Mapping[str, Any]) -> None:
    curve = {key: found.get(f"curve_{key}", []) for key in ("losses", "tails")}
    job.write(f"cases/{job.task['name']}", pd.DataFrame(curve, dtype=float), measures=found)


def read_measures(job: Job) -> dict[str, dict[str, Any]]:
    return {name: job.details(f"cases/{name}")["measures"] for name in stages_in(job, "cases")}


def share_of(job: Job, items: Sequence[Item]) -> Sequence[Item]:
    """This job's run of `items`. The parts in order make up the whole."""
    part, parts = job.task["part"], job.task["parts"]
    return items[len(items) * part // parts : len(items) * (part + 1) // parts]
