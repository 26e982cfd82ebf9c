"""The library's objects, from a job's Parquet files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

import pandas as pd

from tailloss.analysis.cases import set_up
from tailloss.analysis.market_data import MarketData, read_market_data
from tailloss.calibration.pca import Components
from tailloss.config.cases import Case
from tailloss.core.computation import Computation
from tailloss.core.facts import stored_facts
from tailloss.core.matrix_pds import with_matrix_pds
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.pipeline.job import Job
from tailloss.present.book.sample import Sample

if TYPE_CHECKING:
    from tailloss.analysis.case_figures import CaseResult


def read_book(job: Job) -> Portfolio:
    """Read the portfolio from `issuers`, with its `positions` if the rule has them."""
    positions = job.read("positions") if job.has("positions") else None
    return from_issuers(
        job.read("issuers"), positions, stored_facts(job.details("issuers")["facts"])
    )


def read_sample(job: Job) -> Sample:
    """Read the portfolio of a study, in which a user's matrix gives ratings their PDs."""
    book = read_book(job)
    issuers = job.read("issuers")
    if "matrix_pd" in issuers:
        issuers = issuers.assign(pd=issuers["matrix_pd"], pd_mean=issuers["matrix_pd_mean"])
        positions = job.read("positions") if job.has("positions") else None
        book = from_issuers(issuers, positions, book.facts)
        if positions is not None:
            book = with_matrix_pds(book, pd.DataFrame(**job.details("issuers")["matrix"]))
    return Sample(book, job.origin, issuers)


def read_components(job: Job) -> Components | None:
    """Read the principal components, or return None if the run has no prices."""
    if not job.has("pca") or not (window := job.details("pca")["window"]):
        return None
    matrix = job.read("pca")
    return Components(matrix.set_axis(matrix.columns), **window)


def read_market(job: Job, sample: Sample, case: Case | None = None) -> MarketData:
    """Read what cases need beyond the portfolio, for a rule with `plan.inputs` and `plan.keys`."""
    matrix = job.read("sector_correlation") if job.has("sector_correlation") else pd.DataFrame()
    has_etfs = "pca.sector_etfs" in job.params["config"]
    return replace(
        read_market_data(job.config, case),
        sector_correlation=None if matrix.empty else matrix.set_axis(matrix.columns),
        components=read_components(job),
        etfs=job.config.pca.sector_etfs if has_etfs else {},
        mean_pd=sample.issuers["pd_mean"].to_numpy(),
    )


def read_case(job: Job, keys: Mapping[str, Any]) -> tuple[Portfolio, Model]:
    """Set a case up, or raise InputError if the data do not allow it."""
    sample = read_sample(job)
    case = Case(**keys)
    return set_up(case, sample.book, read_market(job, sample, case))


def sampling_of(job: Job) -> Computation:
    """Return how the cases of the config are computed."""
    config = job.config
    return Computation(
        alpha=config.alpha,
        scenarios=config.simulation.scenarios,
        sampling=config.simulation.sampling,
        seed=config.seed,
        threads=job.threads,
    )


def names_in(job: Job, folder: str) -> list[str]:
    """List the job's inputs in a folder of the intermediate files, in the rule's order."""
    return [path.stem for path in map(PurePosixPath, job.inputs) if path.parent.name == folder]


def read_case_results(job: Job) -> dict[str, "CaseResult"]:
    """Read the measures of the cases among the job's inputs, by slug."""
    from tailloss.analysis.case_figures import figures_from_json  # it brings the engines along

    stored = {name: job.details(f"cases/{name}")["measures"] for name in names_in(job, "cases")}
    return {name: figures_from_json(figures) for name, figures in stored.items()}


def read_universe(job: Job) -> pd.DataFrame | None:
    """Read the issuers of both exports, joined or not. A holdings file has none."""
    if not job.has("universes"):
        return None
    universes = job.read("universes")
    return universes[universes["method"] == job.details("universes")["method"]]
