# Every table and figure of tailloss. The settings are in config/config.yaml, and docs/workflow.md
# tells how to read a rule and how to add one.

from tailloss.pipeline.adapter import Adapter
from tailloss.pipeline.catalogue import STUDIES

adapter = Adapter(workflow, config)
run = adapter.run


include: "workflow/rules/common.smk"
include: "workflow/rules/holdings.smk" if HOLDINGS else "workflow/rules/exports.smk"
include: "workflow/rules/book.smk"
include: "workflow/rules/market.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/sweeps.smk"


for study in STUDIES:

    include: f"workflow/rules/{study}.smk"


include: "workflow/rules/publication.smk"


for own_file in adapter.own_rules():

    include: own_file


rule all:
    default_target: not adapter.is_module
    input:
        tables=rules.tables.input,
        report=REPORT,
        workbook=WORKBOOK,
        scorecard=SCORECARD if SCORED else [],
        book=rules.book.output if OWN_BOOK else [],
        sweeps=rules.sweeps.input,


include: "workflow/rules/shortcuts.smk"
