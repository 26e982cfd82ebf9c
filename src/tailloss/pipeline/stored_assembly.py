"""The steps from exports to a portfolio, to and from a job's Parquet files."""

from dataclasses import asdict

from tailloss.assembly.account import Assembly, describe
from tailloss.assembly.exports import Exports
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import listing
from tailloss.tables.table import ORIGIN_NOTES


def read_exports(job: Job) -> Exports:
    return Exports(job.read("pd_rows"), job.read("bond_rows"), job.details("bond_rows")["notes"])


def write_assembly(job: Job, assembly: Assembly) -> None:
    job.write("portfolio", assembly.book.to_frame(), facts=asdict(assembly.facts))
    job.write("issuers", assembly.issuers, facts=asdict(assembly.facts))
    job.write("positions", assembly.positions, facts=asdict(assembly.facts))
    job.write("account", assembly.account, notes=assembly.notes)
    job.write("fallback", assembly.fallback)
    job.write_list(listing("excluded"), assembly.excluded)
    job.say(f"{ORIGIN_NOTES[job.origin]}\n{describe(assembly)}")
