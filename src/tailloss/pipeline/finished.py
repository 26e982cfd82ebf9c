"""Open the results of an earlier run."""

import json
from pathlib import Path

from tailloss.core.facts import stored_facts
from tailloss.core.portfolio import from_issuers
from tailloss.errors import InputError
from tailloss.pipeline.catalogue import MAIN
from tailloss.pipeline.layout import PROVENANCE, RESULTS, WARNING, intermediate, stored_tables
from tailloss.present.book.comparison import CaseVar, Compared
from tailloss.present.table import values
from tailloss.present.writers.files import load_table
from tailloss.storage import read_details, read_parquet


def open_run(folder: Path) -> Compared:
    """Open a project, or its results folder under any name."""
    results = folder / RESULTS if (folder / RESULTS).is_dir() else folder
    portfolio, provenance, warning, models = (
        results / Path(path).relative_to(RESULTS)
        for path in (
            intermediate("portfolio"),
            PROVENANCE,
            WARNING,
            *stored_tables(MAIN, "table_07"),
        )
    )
    if warning.exists():
        raise InputError(f"The last run in {folder} has not ended well. Run it again first.")
    if not (portfolio.exists() and provenance.exists()):
        raise InputError(
            f"{folder} holds no results with a portfolio. Make them with tailloss run."
        )
    try:
        config = json.loads(provenance.read_bytes())["config"]
        details = read_details(portfolio)
        facts = stored_facts(details["facts"])
        settings = details["origin"], config["alpha"], config["seed"]
    except (json.JSONDecodeError, KeyError) as error:
        raise InputError(f"The results in {folder} are damaged ({error}). Run it again.") from error
    beside = portfolio.with_name("positions.parquet")  # the first release stored none
    positions = read_parquet(beside) if beside.exists() else None
    book = from_issuers(read_parquet(portfolio), positions, facts)
    return Compared(str(folder), book, *settings, _case_vars(models) if models.exists() else {})


def _case_vars(path: Path) -> dict[str, CaseVar]:
    """Read the stored table of cases, which is the one form of them that every release has."""
    return {
        row["case"]: CaseVar(row["scenario"], row["var_percent"] / 100)
        for row in values(load_table(path), "var_percent")
    }
