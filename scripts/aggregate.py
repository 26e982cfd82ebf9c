"""Aggregate to issuers, and join."""

from tailloss.assembly.exports import Matches, aggregate
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored_assembly import read_exports, write_assembly


def main(job: Job) -> None:
    details = job.details("bond_keys")
    audits = {name: job.read(name) for name in details["audits"]}
    matches = Matches(details["method"], job.read("pd_keys"), job.read("bond_keys"), audits)
    assembly, universes = aggregate(read_exports(job), matches, job.read("lgd"))
    write_assembly(job, assembly)
    job.write("universes", universes, method=matches.method)
