# The report on a user's own book. It needs nothing of the studies.

from tailloss.pipeline.layout import BOOK_REPORT, BOOK_WORKBOOK

OWN_BOOK = run.origin == "user" and bool(HOLDINGS or run.config.inputs.bond_file)
BOOK_FILES = ["previous", "benchmark", "overrides"]
BOOK_TABLES = ["ratings", "rating_table", "transitions", "spreads", "base_rate", "history"]


rule book:
    input:
        **{kind: files(kind) for kind in BOOK_FILES + BOOK_TABLES},
        book=intermediates("issuers", "positions", "account", "excluded"),
    output:
        report=BOOK_REPORT,
        workbook=BOOK_WORKBOOK,
    log:
        log_file("book"),
    threads: 4
    resources:
        mem_mb=4000,
    params:
        stage="book.report",
        config=settings(
            *reading("portfolio", *BOOK_TABLES),
            *(f"inputs.{kind}" for kind in ["bond_file", *BOOK_FILES]),
            *SCREENS,
            "matching",
            "lgd",
            "market",
            "alpha",
            "seed",
            "book",
            "risk_limits",
            "cases",
        ),
    run:
        execute(rule, wildcards, threads)
