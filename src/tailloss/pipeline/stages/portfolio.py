"""From the user's files to a portfolio."""

from dataclasses import asdict

from tailloss.errors import InputError
from tailloss.inputs.holdings import exports
from tailloss.inputs.holdings.account import Assembly, describe
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.inputs.holdings.seniority import map_lgd
from tailloss.inputs.matching.overrides import read_overrides
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import listing
from tailloss.pipeline.sources import NO_PORTFOLIO
from tailloss.present.table import ORIGIN_NOTES


def ingest(job: Job) -> None:
    """Read and screen both exports."""
    if not job.config.inputs.pd_file:
        raise InputError(NO_PORTFOLIO)
    read = exports.ingest(job.config)
    job.write("pd_rows", read.pd_rows)
    job.write("bond_rows", read.bond_rows, notes=read.notes)


def match(job: Job) -> None:
    """Key the names of both exports, and audit the join."""
    overrides = read_overrides(job.files("overrides"), job.config.limits)
    matches = exports.match(_read_exports(job), job.config.matching, overrides)
    job.write("pd_keys", matches.pd_keys)
    job.write("bond_keys", matches.bond_keys, method=matches.method, audits=list(matches.audits))
    for name, audit in matches.audits.items():
        job.write(name, audit)
        job.write_list(listing(name), audit)


def lgd(job: Job) -> None:
    """Give each instrument the LGD of its seniority."""
    job.write("lgd", map_lgd(job.read("bond_rows"), job.config.lgd.grid))


def aggregate(job: Job) -> None:
    """Aggregate to issuers, and join."""
    details = job.details("bond_keys")
    audits = {name: job.read(name) for name in details["audits"]}
    matches = exports.Matches(details["method"], job.read("pd_keys"), job.read("bond_keys"), audits)
    assembly, universes = exports.aggregate(_read_exports(job), matches, job.read("lgd"))
    _write_assembly(job, assembly)
    job.write("universes", universes, method=matches.method)


def holdings(job: Job) -> None:
    """Read a holdings file, and merge each issuer's rows."""
    assembly = load_holdings(job.config)
    _write_assembly(job, assembly)
    job.write("merges", assembly.audits["merges"])
    job.write_list(listing("merges"), assembly.audits["merges"])


def _read_exports(job: Job) -> exports.Exports:
    notes = job.details("bond_rows")["notes"]
    return exports.Exports(job.read("pd_rows"), job.read("bond_rows"), notes)


def _write_assembly(job: Job, assembly: Assembly) -> None:
    facts = asdict(assembly.facts)
    job.write("portfolio", assembly.book.to_frame(), facts=facts)
    job.write("issuers", assembly.issuers, facts=facts)
    job.write("positions", assembly.positions, facts=facts)
    job.write("account", assembly.account, notes=assembly.notes)
    job.write("fallback", assembly.fallback)
    job.write("excluded", assembly.excluded)
    job.write_list(listing("excluded"), assembly.excluded)
    job.say(f"{ORIGIN_NOTES[job.origin]}\n{describe(assembly)}")
