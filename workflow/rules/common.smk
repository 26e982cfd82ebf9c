# The words that the rules share.

from pathlib import Path

from tailloss.pipeline.case_plan import CasePlan
from tailloss.pipeline.layout import (
    CONTRIBUTIONS,
    NUMBERS,
    REPLICATION,
    REPORT,
    SCORECARD,
    WORKBOOK,
    figure_files,
    intermediate,
    intermediates,
    listing,
    log_file,
    stored_tables,
    table_files,
)
from tailloss.pipeline.catalogue import MAIN

files = run.files
settings = run.settings
execute = adapter.execute
plan = CasePlan(run.config)

HOLDINGS = bool(run.config.inputs.portfolio)
PUBLISHED = run.origin == "stand-in" or (run.config.show_published and not HOLDINGS)
SCREENS = ["filters", "exposure", "instrument_types"]
ASSEMBLY = [
    *intermediates("portfolio", "positions", "issuers", "account", "fallback", "excluded"),
    listing("excluded"),
]


def reading(*kinds):
    """The config keys of a job that reads these kinds of input."""
    return ["limits", *(f"{section}.{kind}" for kind in kinds for section in ("inputs", "reading"))]


def table_outputs(owner, *names):
    """The files of some tables of a study, or of all, marked for `snakemake --report`."""
    return [reported(path, owner, "Tables", ".csv") for path in table_files(owner, *names)]


def figure_outputs(owner, *names):
    """The same for figures."""
    return [reported(path, owner, "Figures", ".png") for path in figure_files(owner, *names)]


def reported(path, owner, kind, suffix):
    """Of a result's formats, Snakemake's report shows the one with this suffix."""
    if not path.endswith(suffix):
        return path
    return report(path, category=owner, subcategory=kind, labels={"name": Path(path).stem})
