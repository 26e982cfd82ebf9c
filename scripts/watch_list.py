"""The example of docs/workflow.md: what the issuers on a list of yours add to the ASRF VaR."""

import tailloss as tl
from tailloss.pipeline.job import Job


def main(job: Job) -> None:
    """Write a row for each issuer on the list."""
    book = tl.read_portfolio(job.files("portfolio")[0])
    names = job.files("names")[0].read_text("utf-8").splitlines()
    if unknown := sorted(set(names) - set(book.issuer)):
        raise tl.InputError(f"The watch list has {unknown[0]!r}, which is not in the portfolio.")
    parts = tl.asrf(book).contributions(job.config.alpha)
    job.write_list("results/watch_list.csv", parts[parts["issuer"].isin(names)])
