"""The scorecard and the workbook, which gather the studies of a run."""

import pandas as pd

from tailloss.errors import InputError
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPLICATION, REPORT, SCORECARD, WORKBOOK
from tailloss.pipeline.stored import read_case_results, read_sample, read_universe
from tailloss.present.writers.frames import write_frame
from tailloss.present.writers.workbook import write_workbook
from tailloss.storage import write_text
from tailloss.studies.kerkkonen2026.bootstrap import read_bootstrap
from tailloss.studies.kerkkonen2026.claims import thesis_claims
from tailloss.studies.kerkkonen2026.results import dependence_rows
from tailloss.studies.replication.results import MainResults, Results, headlines
from tailloss.studies.replication.scorecard import score, summary_table
from tailloss.studies.replication.sections import replication_page

_LISTS = ("portfolio", "contributions", "merges", "match_audit", "collisions", "scorecard")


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


def report(job: Job) -> None:
    """Write the report, as one HTML file, and give the run its headline numbers."""
    from tailloss.present.writers.html import render  # so no other stage depends on the templates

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
    job.headline.extend(headlines(results, job.params["published"]))


def _main_results(job: Job) -> MainResults:
    sample = read_sample(job)
    cases = read_case_results(job)
    bootstrap = read_bootstrap(job, sample)
    return MainResults(
        facts=sample.facts,
        meaning=sample.meaning(job.config.alpha, job.config.cases.dependence),
        risk=job.details("contributions")["assessment"],
        cases=cases,
        models=dependence_rows(job.config.cases.dependence, cases),
        bootstrap=bootstrap,
        claims=thesis_claims(sample, cases, bootstrap, read_universe(job), job.config.alpha),
        contributions=job.read("contributions"),
        agreement=dict(job.read("agreement").to_numpy()) if job.has("agreement") else {},
        gaps=job.read("gap_range")["gap"].tolist() if job.has("gap_range") else (),
    )
