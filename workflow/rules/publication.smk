# What gathers the studies of the run.

RUN = list(run.config.studies)
SCORED = [name for name in RUN if not (HOLDINGS and name == MAIN)]
STORED = [path for name in RUN for path in stored_tables(name)]
FIGURES = [path for name in RUN for path in figure_files(name)] + COMPARISON * (MAIN in RUN)
LISTS = stages(
    "portfolio", "contributions", *(["merges"] if HOLDINGS else ["match_audit", "collisions"])
)


rule scorecard:
    input:
        run.job("scorecard", data=["published"], studies=SCORED),
        [stored_tables(name) for name in SCORED],
    output:
        SCORECARD,
        stage("scorecard"),
        table_files(REPLICATION, "scorecard_summary"),
    log:
        log_file("scorecard"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule report:
    input:
        run.job("report", uses=["alpha"], studies=RUN),
        STORED,
        FIGURES,
        LISTS if MAIN in RUN else [],
        stages("scorecard") if SCORED else [],
    output:
        REPORT,
    log:
        log_file("report"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule workbook:
    input:
        run.job("workbook", studies=RUN),
        STORED,
    output:
        WORKBOOK,
    log:
        log_file("workbook"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule tables:
    input:
        [table_files(name) for name in RUN],


rule figures:
    input:
        FIGURES,
