"""The tables of the main study that need no simulation."""

from tailloss.core.facts import stored_facts
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.job import Job
from tailloss.pipeline.stored import read_components, read_market, read_sample, read_universe
from tailloss.studies.kerkkonen2026 import description, limit
from tailloss.studies.kerkkonen2026.settings import ReadFiles, settings_table


def settings_tables(job: Job) -> None:
    """Write Tables 1 and 2."""
    facts = stored_facts(job.details("portfolio")["facts"])
    read = ReadFiles(job.params["holdings"], facts, job.details("account")["untyped"])
    tables = [
        description.lgd_table(job.config, job.origin),
        settings_table(job.config, read, read_components(job), job.origin),
    ]
    job.write_tables(MAIN, tables)


def description_tables(job: Job) -> None:
    """Write Tables 3 and 4, and the account of the rows."""
    sample = read_sample(job)
    universe = read_universe(job)
    tables = [
        description.coverage_table(sample, universe),
        description.portfolio_table(sample, universe),
        description.account_table(sample, job.read("account"), job.details("account")["choices"]),
        description.fallback_table(sample, job.read("fallback")),
    ]
    job.write_tables(MAIN, tables)


def asrf(job: Job) -> None:
    """Write Tables 5 and 8 to 10, and compare the two matching methods."""
    sample = read_sample(job)
    alpha = job.config.alpha
    market = read_market(job, sample)
    universes = job.read("universes") if job.has("universes") else None
    tables = [
        limit.sensitivity_table(sample, job.config.cases.sensitivity, market, alpha),
        limit.issuer_table(sample, alpha),
        limit.sector_table(sample, alpha),
        limit.robustness_table(sample, job.config.cases.robustness, market, alpha),
        description.matching_table(sample, universes, alpha),
    ]
    job.write_tables(MAIN, tables)
