"""The report on a user's book, and its workbook."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tailloss.analysis.compare.snapshots import snapshots
from tailloss.analysis.compare.trend import in_date_order
from tailloss.analysis.market_data import read_market_data
from tailloss.analysis.review.review import Books, review
from tailloss.core.facts import Account
from tailloss.core.portfolio import Portfolio, with_facts
from tailloss.inputs.holdings.account import describe
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import BOOK_REPORT, BOOK_WORKBOOK
from tailloss.pipeline.stored import read_book
from tailloss.present.book.report import BOOK_NAMES, book_page, book_sheets
from tailloss.present.writers.html import render
from tailloss.present.writers.workbook import write_sheets
from tailloss.storage import write_text


def report(job: Job) -> None:
    """Review the book, and write the page and the workbook from the same numbers."""
    config = job.config
    account = Account(job.read("account"), job.read("excluded"), job.details("account")["choices"])
    books = Books(with_facts(read_book(job), account=account))
    if paths := job.files("previous"):
        *earlier, (_, previous) = in_date_order(
            [(files[0].name, _read(job, "previous", files)) for files in snapshots(config, paths)]
        )
        books = replace(books, previous=previous, earlier=earlier)
    if paths := job.files("benchmark"):
        books = replace(books, benchmark=_read(job, "benchmark", paths))
    reviewed = review(books, config, read_market_data(config), job.threads)
    name = _name(job, books.book)
    page = book_page(name, reviewed, job.origin)
    write_text(job.output(BOOK_REPORT), render(page))
    write_sheets(job.output(BOOK_WORKBOOK), book_sheets(name, reviewed, job.origin))
    job.headline.extend([page.title, page.subtitle, *page.findings, page.meaning])


def _read(job: Job, kind: str, paths: Sequence[Path]) -> Portfolio:
    assembly = load_holdings(job.config, paths, own_date_wins=True)
    job.log(f"{BOOK_NAMES[kind]}\n{describe(assembly)}")
    return assembly.book


def _name(job: Job, book: Portfolio) -> str:
    files = job.config.inputs.paths("portfolio") or job.config.inputs.paths("bond_file")
    return job.config.book.name or book.facts.name or ", ".join(path.name for path in files)
