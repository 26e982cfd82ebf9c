# Names that the rules share.

import sys

from tailloss.pipeline.case_plan import CasePlan
from tailloss.pipeline.layout import (
    CONTRIBUTIONS,
    REPLICATION,
    REPORT,
    SCORECARD,
    WORKBOOK,
    figure_files,
    listing,
    log_file,
    stage,
    stages,
    stored_tables,
    table_files,
)
from tailloss.studies.catalogue import MAIN

plan = CasePlan(run.config)

# Every rule runs this. Its first input is a settings file, which names a script in scripts/.
PYTHON = sys.executable
JOB = "{PYTHON:q} -P -m tailloss.pipeline --input {input:q} --output {output:q} --log {log:q} --threads {threads}"

HOLDINGS = bool(run.config.inputs.portfolio)
SCREENS = ["filters", "exposure", "instrument_types"]
ASSEMBLY = [
    *stages("portfolio", "positions", "issuers", "account", "fallback"),
    listing("excluded"),
]


def reading(*kinds):
    """The config keys of a job that reads these kinds of input."""
    return ["limits", *(f"{section}.{kind}" for kind in kinds for section in ("inputs", "reading"))]
