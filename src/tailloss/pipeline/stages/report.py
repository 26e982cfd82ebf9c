"""The report of the studies."""

from tailloss.core.facts import stored_facts
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import REPORT
from tailloss.report.page import render
from tailloss.storage import write_text
from tailloss.studies.replication.results import Results
from tailloss.studies.replication.sections import replication_page

_LISTS = ("portfolio", "contributions", "merges", "match_audit", "collisions", "scorecard")


def report(job: Job) -> None:
    """Write the report, as one HTML file."""
    studies = job.params["studies"]
    images = [path for path in job.files("figures") if path.suffix == ".png"]
    results = Results(
        origin=job.origin,
        alpha=job.config.alpha,
        tables={name: {table.name: table for table in job.tables(name)} for name in studies},
        figures={name: [path for path in images if path.parts[1] == name] for name in studies},
        lists={name: job.read(name) for name in _LISTS if job.has(name)},
        facts=stored_facts(job.details("portfolio")["facts"]) if job.has("portfolio") else None,
    )
    write_text(job.output(REPORT), render(replication_page(results)))
