"""Read a holdings file, and merge each issuer's rows."""

from tailloss.assembly.holdings import load_holdings
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import listing
from tailloss.pipeline.stored_assembly import write_assembly


def main(job: Job) -> None:
    assembly = load_holdings(job.config)
    write_assembly(job, assembly)
    job.write("merges", assembly.audits["merges"])
    job.write_list(listing("merges"), assembly.audits["merges"])
