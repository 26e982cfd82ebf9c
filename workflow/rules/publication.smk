# What gathers the studies of the run.

from tailloss.studies import replication

RUN = list(run.config.studies)
SCORED = [name for name in RUN if not (HOLDINGS and name == MAIN)]
STORED = [path for name in RUN for path in stored_tables(name)]
FIGURES = [path for name in RUN for path in figure_files(name)]
LISTS = []
CASES = []
EVIDENCE = []
if MAIN in RUN:
    FIGURES += COMPARISON
    LISTS += ["portfolio", "issuers", "contributions"]
    LISTS += ["merges"] if HOLDINGS else ["universes", "match_audit", "collisions"]
    CASES += plan.results() + plan.replicates()
if MAIN in RUN and run.origin == "stand-in":

    include: "evidence.smk"

    EVIDENCE += replication.EVIDENCE
    STORED += stored_tables(REPLICATION, *EVIDENCE)
    LISTS += ["agreement", "gap_range"]


if SCORED:
    LISTS.append("scorecard")


rule scorecard:
    input:
        tables=[stored_tables(name) for name in SCORED],
    output:
        reported(SCORECARD, REPLICATION, "Tables", ".csv"),
        intermediate("scorecard"),
        table_outputs(REPLICATION, "scorecard_summary"),
    log:
        log_file("scorecard"),
    params:
        stage="replication.report_stages.scorecard",
        studies=SCORED,
    run:
        execute(rule, wildcards, threads)


rule report:
    input:
        tables=STORED,
        figures=FIGURES,
        lists=intermediates(*LISTS),
        cases=CASES,
    output:
        REPORT,
    log:
        log_file("report"),
    params:
        stage="replication.report_stages.report",
        config=settings("alpha", "cases.dependence"),
        published=PUBLISHED,
        studies=RUN,
        evidence=EVIDENCE,
        resampled=RESAMPLED,
    run:
        execute(rule, wildcards, threads)


rule workbook:
    input:
        tables=STORED,
    output:
        WORKBOOK,
    log:
        log_file("workbook"),
    params:
        stage="replication.report_stages.workbook",
        studies=RUN,
        evidence=EVIDENCE,
    run:
        execute(rule, wildcards, threads)


rule tables:
    input:
        [table_files(name) for name in RUN],
        [table_files(REPLICATION, name) for name in EVIDENCE],
        NUMBERS if MAIN in RUN else [],


rule figures:
    input:
        FIGURES,
