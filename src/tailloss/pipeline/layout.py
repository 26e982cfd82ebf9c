"""Where a run's files are, relative to the project."""

from tailloss.pipeline.catalogue import MAIN, study

RESULTS = "results"
INTERMEDIATE = "results/intermediate"
STATE = "results/.state"
OUTDATED = "results/outdated"
WARNING = "results/OUT_OF_DATE.txt"
PROVENANCE = "results/provenance.json"
SCORECARD = "results/replication/scorecard.csv"
REPORT = "results/report.html"
WORKBOOK = "results/tables.xlsx"
BOOK_REPORT = "results/book/report.html"
BOOK_WORKBOOK = "results/book/book.xlsx"
NUMBERS = f"results/{MAIN}/numbers.tex"
CONTRIBUTIONS = f"results/{MAIN}/contributions.csv"

REPLICATION = "replication"  # holds the scorecard's tables, as a study holds its own
SWEEPS = "sweeps"


def intermediate(name: str) -> str:
    """Name a Parquet file that one stage writes for others."""
    return f"{INTERMEDIATE}/{name}.parquet"


def intermediates(*names: str) -> list[str]:
    """Name several such files."""
    return [intermediate(name) for name in names]


def listing(name: str) -> str:
    """Name a list for the user to read, such as that of the rows left out."""
    return f"{INTERMEDIATE}/{name}.csv"


def sweep_list(name: str) -> str:
    """Name the list of a sweep's points."""
    return f"{RESULTS}/{SWEEPS}/{name}.csv"


def log_file(name: str) -> str:
    """Name a job's log."""
    return f"results/logs/{name}.log"


def stored_tables(owner: str, *names: str) -> list[str]:
    """Name the Parquet of some tables of a study, or of all."""
    return [intermediate(f"tables/{owner}/{name}") for name in names or study(owner).TABLES]


def table_files(owner: str, *names: str) -> list[str]:
    """Name every file of some tables of a study, or of all."""
    names = names or study(owner).TABLES
    shown = [f"results/{owner}/tables/{n}.{kind}" for n in names for kind in ("csv", "md", "tex")]
    return shown + stored_tables(owner, *names)


def figure_files(owner: str, *names: str) -> list[str]:
    """Name every file of some figures of a study, or of all."""
    names = names or study(owner).FIGURES
    return [f"results/{owner}/figures/{n}.{kind}" for n in names for kind in ("png", "pdf", "tex")]
