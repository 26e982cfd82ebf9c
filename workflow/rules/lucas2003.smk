rule lucas2003_tables:
    input:
        run.job("lucas2003_tables", uses=["seed"], origin="printed"),
    output:
        table_files("lucas2003"),
    log:
        log_file("lucas2003_tables"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2003_figures:
    input:
        run.job("lucas2003_figures", origin="printed"),
    output:
        figure_files("lucas2003"),
    log:
        log_file("lucas2003_figures"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2003:
    input:
        table_files("lucas2003"),
        figure_files("lucas2003"),
