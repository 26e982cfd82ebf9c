"""The report on a user's book, and its workbook."""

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
    books = {"book": with_facts(read_book(job), account=account)}
    for kind in ("previous", "benchmark"):
        if paths := job.files(kind):
            assembly = load_holdings(config, paths, own_date_wins=True)
            job.log(f"{BOOK_NAMES[kind]}\n{describe(assembly)}")
            books[kind] = assembly.book
    reviewed = review(Books(**books), config, read_market_data(config), job.threads)
    name = _name(job, books["book"])
    page = book_page(name, reviewed, job.origin)
    write_text(job.output(BOOK_REPORT), render(page))
    write_sheets(job.output(BOOK_WORKBOOK), book_sheets(name, reviewed, job.origin))
    job.headline.extend([page.title, page.subtitle, *page.findings, page.meaning])


def _name(job: Job, book: Portfolio) -> str:
    files = job.config.inputs.paths("portfolio") or job.config.inputs.paths("bond_file")
    return job.config.book.name or book.facts.name or ", ".join(path.name for path in files)
