"""The report on a user's book, and its workbook."""

import warnings
from typing import Literal

from tailloss.analysis.review import Books, review
from tailloss.analysis.stress import read_background
from tailloss.core.portfolio import Portfolio
from tailloss.inputs.holdings.account import describe
from tailloss.inputs.holdings.assembly import load_comparable
from tailloss.pipeline.job import Job
from tailloss.pipeline.layout import BOOK_REPORT, BOOK_WORKBOOK
from tailloss.pipeline.stored import read_sample
from tailloss.present.book.account import Account
from tailloss.present.book.report import BOOK_NAMES, book_page, book_sheets
from tailloss.present.writers.html import render
from tailloss.present.writers.workbook import write_sheets
from tailloss.storage import write_text

_OTHERS: tuple[Literal["previous", "benchmark"], ...] = ("previous", "benchmark")


def report(job: Job) -> None:
    """Review the book, and write the page and the workbook from the same numbers."""
    config = job.config
    books = {"book": read_sample(job).book}
    notes = job.details("account")["notes"]
    accounts = {"book": Account(job.read("account"), job.read("excluded"), notes)}
    for kind in _OTHERS:
        if job.files(kind):
            assembly = load_comparable(config, kind)
            job.log(f"{BOOK_NAMES[kind]}\n{describe(assembly)}")
            books[kind] = assembly.book
            accounts[kind] = Account(assembly.account, assembly.excluded, assembly.notes)
    with warnings.catch_warnings(record=True, action="always") as converted:
        background = read_background(config)
    notes += [str(warning.message) for warning in converted]
    found = review(Books(**books), config, background, job.threads)
    name = _name(job, books["book"])
    page = book_page(name, found, accounts, job.origin)
    write_text(job.output(BOOK_REPORT), render(page))
    write_sheets(job.output(BOOK_WORKBOOK), book_sheets(name, found, accounts, job.origin))
    job.headline.extend([page.title, page.subtitle, *page.findings, page.meaning])


def _name(job: Job, book: Portfolio) -> str:
    files = job.config.inputs.paths("portfolio") or job.config.inputs.paths("bond_file")
    return job.config.book.name or book.facts.name or ", ".join(path.name for path in files)
