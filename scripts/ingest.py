"""Read and screen both exports."""

from tailloss.assembly.exports import ingest
from tailloss.errors import InputError
from tailloss.pipeline.job import Job
from tailloss.pipeline.sources import NO_PORTFOLIO


def main(job: Job) -> None:
    if not job.config.inputs.pd_file:
        raise InputError(NO_PORTFOLIO)
    exports = ingest(job.config)
    job.write("pd_rows", exports.pd_rows)
    job.write("bond_rows", exports.bond_rows, notes=exports.notes)
