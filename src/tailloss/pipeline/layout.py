"""Where a run's files are, relative to the project."""

from tailloss.studies.catalogue import MAIN, study

RESULTS = "results"
STATE = "results/.state"
OUTDATED = "results/outdated"
WARNING = "results/OUT_OF_DATE.txt"
PROVENANCE = "results/provenance.json"
SCORECARD = "results/replication/scorecard.csv"
REPORT = "results/report.html"
WORKBOOK = "results/tables.xlsx"
CONTRIBUTIONS = f"results/{MAIN}/contributions.csv"

REPLICATION = "replication"  # holds the scorecard's tables, as a study holds its own


def stage(name: str) -> str:
    return f"results/intermediate/{name}.parquet"


def stages(*names: str) -> list[str]:
    return [stage(name) for name in names]


def listing(name: str) -> str:
    """A list for the user to read, such as that of the rows left out."""
    return f"results/intermediate/{name}.csv"


def log_file(name: str) -> str:
    return f"results/logs/{name}.log"


def stored_tables(owner: str, *names: str) -> list[str]:
    """The Parquet of some tables of a study, or of all."""
    return [stage(f"tables/{owner}/{name}") for name in names or study(owner).TABLES]


def table_files(owner: str, *names: str) -> list[str]:
    names = names or study(owner).TABLES
    shown = [f"results/{owner}/tables/{n}.{kind}" for n in names for kind in ("csv", "md", "tex")]
    return shown + stored_tables(owner, *names)


def figure_files(owner: str, *names: str) -> list[str]:
    names = names or study(owner).FIGURES
    return [f"results/{owner}/figures/{n}.{kind}" for n in names for kind in ("png", "pdf")]
