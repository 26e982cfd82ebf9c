"""The library's objects, from a job's Parquet files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

import pandas as pd

from tailloss.analysis.cases import CaseInputs, set_up
from tailloss.analysis.market_data import read_migration
from tailloss.calibration.pca import Components
from tailloss.config.cases import Case
from tailloss.core.facts import stored_facts
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.pipeline.job import Job
from tailloss.present.book.sample import Sample

if TYPE_CHECKING:
    from tailloss.analysis.measures import CaseResult
    from tailloss.analysis.stress import Background


def read_sample(job: Job) -> Sample:
    """Read the portfolio from `issuers`, with its `positions` if the rule has them."""
    issuers = job.read("issuers")
    positions = job.read("positions") if job.has("positions") else None
    facts = stored_facts(job.details("issuers")["facts"])
    return Sample(from_issuers(issuers, positions, facts), job.origin, issuers)


def read_components(job: Job) -> Components | None:
    """Read the principal components, or return None if the run has no prices."""
    if not job.has("pca") or not (window := job.details("pca")["window"]):
        return None
    matrix = job.read("pca")
    return Components(matrix.set_axis(matrix.columns), **window)


def read_case_inputs(job: Job, sample: Sample) -> CaseInputs:
    """Read what cases need beyond the portfolio, for a rule with `plan.inputs` and `plan.keys`."""
    matrix = job.read("sector_correlation") if job.has("sector_correlation") else pd.DataFrame()
    has_etfs = "pca.sector_etfs" in job.params["config"]
    return replace(
        sample.extras,
        background=lambda: _read_background(job),
        components=read_components(job),
        etfs=job.config.pca.sector_etfs if has_etfs else {},
        matrix=None if matrix.empty else matrix.set_axis(matrix.columns),
    )


def _read_background(job: Job) -> "Background":
    from tailloss.analysis.stress import read_background  # few jobs need it

    return read_background(job.config)


def read_case(job: Job, case: Mapping[str, Any]) -> tuple[Portfolio, Model]:
    """Set a case up, or raise InputError if the data do not allow it."""
    sample = read_sample(job)
    settings = Case(**case)
    inputs = read_case_inputs(job, sample)
    if settings.reads_market_data:
        inputs = replace(inputs, migration=read_migration(job.config, settings))
    return set_up(settings, sample.book, inputs)


def names_in(job: Job, folder: str) -> list[str]:
    """List the job's inputs in a folder of the intermediate files, in the rule's order."""
    return [path.stem for path in map(PurePosixPath, job.inputs) if path.parent.name == folder]


def read_case_results(job: Job) -> dict[str, "CaseResult"]:
    """Read the measures of the cases among the job's inputs, by slug."""
    from tailloss.analysis.measures import measures_from_json  # it brings the engines along

    stored = {name: job.details(f"cases/{name}")["measures"] for name in names_in(job, "cases")}
    return {name: measures_from_json(found) for name, found in stored.items()}


def read_universe(job: Job) -> pd.DataFrame | None:
    """Read the issuers of both exports, joined or not. A holdings file has none."""
    if not job.has("universes"):
        return None
    universes = job.read("universes")
    return universes[universes["method"] == job.details("universes")["method"]]
