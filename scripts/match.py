"""Key the names of both exports, and audit the join."""

from tailloss.assembly.exports import match
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import listing
from tailloss.pipeline.stored_assembly import read_exports
from tailloss.reading.overrides import read_overrides


def main(job: Job) -> None:
    overrides = read_overrides(job.config.inputs.paths("overrides"), job.config.limits)
    matches = match(read_exports(job), job.config.matching, overrides)
    job.write("pd_keys", matches.pd_keys)
    job.write("bond_keys", matches.bond_keys, method=matches.method, audits=list(matches.audits))
    for name, audit in matches.audits.items():
        job.write(name, audit)
        job.write_list(listing(name), audit)
