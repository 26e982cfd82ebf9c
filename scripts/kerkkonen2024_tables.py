"""The tables of Kerkkonen (2024)."""

from tailloss.pipeline.job import Job
from tailloss.studies.kerkkonen2024.tables import make_tables, read_samples


def main(job: Job) -> None:
    samples = read_samples(job.config, job.origin)
    for note in samples.notes:
        job.say(note)
    job.write_tables("kerkkonen2024", make_tables(samples))
