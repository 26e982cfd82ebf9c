"""From the user's files to a portfolio."""

from tailloss.core.facts import stored_facts
from tailloss.core.matrix_pds import rise_of_mean_pds, with_matrix_pds
from tailloss.errors import InputError
from tailloss.inputs.holdings import exports
from tailloss.inputs.holdings.account import Assembly, describe
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.inputs.holdings.seniority import map_lgd
from tailloss.inputs.matching.overrides import read_overrides
from tailloss.inputs.rating_tables import read_transitions
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import intermediate, listing
from tailloss.pipeline.sources import NO_PORTFOLIO
from tailloss.present.brief_notes import brief_notes
from tailloss.present.table import ORIGIN_NOTES
from tailloss.storage import write_parquet


def ingest(job: Job) -> None:
    """Read and screen both exports."""
    if not job.config.inputs.pd_file:
        raise InputError(NO_PORTFOLIO)
    read = exports.ingest(job.config)
    job.write("pd_rows", read.pd_rows)
    job.write("bond_rows", read.bond_rows, choices=read.choices, facts=read.facts.to_json())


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
    job.write_list(listing("likely_groups"), assembly.audits["likely_groups"])


def _read_exports(job: Job) -> exports.Exports:
    details = job.details("bond_rows")
    rows = job.read("pd_rows"), job.read("bond_rows")
    return exports.Exports(*rows, details["choices"], stored_facts(details["facts"]))


def _write_assembly(job: Job, assembly: Assembly) -> None:
    book = assembly.book
    account = assembly.account
    facts = book.facts.to_json()
    details = {"origin": job.origin, "facts": facts}
    write_parquet(job.output(intermediate("portfolio")), book.to_frame(), details, book.positions)
    job.write("positions", book.positions, facts=facts)
    _write_issuers(job, assembly)
    job.write("account", account.steps, choices=account.choices, untyped=assembly.untyped_files)
    job.write("fallback", assembly.fallback)
    job.write("excluded", account.excluded)
    job.write_list(listing("excluded"), account.excluded)
    notes = brief_notes(book.notes, f"{job.order.log} has all in full")
    job.say("\n".join([ORIGIN_NOTES[job.origin], describe(assembly, in_full=False), *notes]))
    job.log("\n".join(["All notes:", *map(str, book.notes)]))


def _write_issuers(job: Job, assembly: Assembly) -> None:
    """Beside the PDs as read stand those of a user's matrix, which every table of a study takes."""
    book = assembly.book
    issuers = assembly.issuers
    details = {"facts": book.facts.to_json()}
    config = job.config
    if paths := config.inputs.paths("transitions"):
        matrix, _ = read_transitions(paths, config.reading.transitions, config.limits)
        details["matrix"] = matrix.to_dict("split")
        issuers = issuers.assign(
            matrix_pd=with_matrix_pds(book, matrix).pd,
            matrix_pd_mean=issuers["pd_mean"] * rise_of_mean_pds(book, matrix),
        )
    job.write("issuers", issuers, **details)
