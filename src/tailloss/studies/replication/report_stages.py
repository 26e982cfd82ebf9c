"""The scorecard and the workbook, which gather the studies of a run."""

from typing import TypeVar

import pandas as pd

from tailloss.errors import InputError
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPLICATION, REPORT, SCORECARD, WORKBOOK
from tailloss.pipeline.stored import read_case_results, read_sample, read_universe
from tailloss.present.writers.frames import write_frame
from tailloss.present.writers.html import render
from tailloss.present.writers.workbook import write_workbook
from tailloss.storage import write_text
from tailloss.studies.kerkkonen2026.claims import thesis_claims
from tailloss.studies.kerkkonen2026.finite_stages import read_bootstrap
from tailloss.studies.kerkkonen2026.results import dependence_rows
from tailloss.studies.replication.headlines import headlines
from tailloss.studies.replication.results import Agreement, Headline, MainResults, Range, Results
from tailloss.studies.replication.scorecard import score, summary_table
from tailloss.studies.replication.sections import replication_page


def scorecard(job: Job) -> None:
    """Set every printed cell beside the computed one."""
    if not job.params["studies"]:
        raise InputError(
            "A holdings file has no scorecard: only two exports can be set beside the thesis."
        )
    cards = [score(name, job.tables(name), job.origin) for name in job.params["studies"]]
    cells = pd.concat(cards, ignore_index=True)
    write_frame(job.output(SCORECARD), cells)
    job.write("scorecard", cells)
    job.write_tables(REPLICATION, [summary_table(cells, job.origin)])


def workbook(job: Job) -> None:
    """Write every table into one workbook."""
    tables = {name: job.tables(name) for name in job.params["studies"]}
    if evidence := job.params["evidence"]:
        tables[REPLICATION] = job.tables(REPLICATION, *evidence)
    write_workbook(job.output(WORKBOOK), tables)


_LISTS = ("portfolio", "contributions", "merges", "match_audit", "collisions", "scorecard")
_Summary = TypeVar("_Summary", Agreement, Range)


def report(job: Job) -> None:
    """Write the report, as one HTML file, and give the run its headline numbers."""
    studies = job.params["studies"]
    evidence = job.params["evidence"]
    images = [path for path in job.files("figures") if path.suffix == ".png"]
    results = Results(
        origin=job.origin,
        alpha=job.config.alpha,
        tables={name: {table.name: table for table in job.tables(name)} for name in studies},
        figures={name: [path for path in images if path.parts[1] == name] for name in studies},
        lists={name: job.read(name) for name in _LISTS if job.has(name)},
        evidence=job.tables(REPLICATION, *evidence) if evidence else [],
        main=_main_results(job) if MAIN in studies else None,
    )
    write_text(job.output(REPORT), render(replication_page(results)))
    job.headline.extend(headlines(results))


def _main_results(job: Job) -> MainResults:
    sample = read_sample(job)
    cases = read_case_results(job)
    bootstrap = read_bootstrap(job, sample)
    return MainResults(
        facts=sample.facts,
        meaning=sample.meaning(job.config.alpha, job.config.cases.dependence),
        risk=Headline.from_json(job.details("contributions")["assessment"]),
        cases=cases,
        models=dependence_rows(job.config.cases.dependence, cases),
        bootstrap=bootstrap,
        claims=thesis_claims(sample, cases, bootstrap, read_universe(job), job.config.alpha),
        contributions=job.read("contributions"),
        agreement=_summary(job, "agreement", Agreement),
        gap_range=_summary(job, "gap_range", Range),
    )


def _summary(job: Job, name: str, kind: type[_Summary]) -> _Summary | None:
    """Read a result that is stored as one row, or as none."""
    rows = job.read(name).to_dict("records") if job.has(name) else []
    return kind(**rows[0]) if rows else None
