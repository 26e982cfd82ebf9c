# Every table and figure of tailloss. The settings are in config/config.yaml.

from tailloss.pipeline.run import Run
from tailloss.studies.catalogue import STUDIES

run = Run(config, leads=workflow.is_main_process)


include: "workflow/rules/common.smk"
include: "workflow/rules/holdings.smk" if HOLDINGS else "workflow/rules/exports.smk"
include: "workflow/rules/market.smk"
include: "workflow/rules/simulation.smk"


for study in STUDIES:

    include: f"workflow/rules/{study}.smk"


include: "workflow/rules/publication.smk"


rule all:
    default_target: True
    input:
        rules.tables.input,
        REPORT,
        WORKBOOK,
        SCORECARD if SCORED else [],


run.plan(dry=workflow.output_settings.dryrun)


onstart:
    run.starting()


onsuccess:
    run.succeeded()


onerror:
    run.failed()
