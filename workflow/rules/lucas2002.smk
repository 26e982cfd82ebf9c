rule lucas2002_tables:
    input:
        run.job("lucas2002_tables", origin="printed"),
    output:
        table_files("lucas2002"),
    log:
        log_file("lucas2002_tables"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2002_figures:
    input:
        run.job("lucas2002_figures", origin="printed"),
    output:
        figure_files("lucas2002"),
    log:
        log_file("lucas2002_figures"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2002:
    input:
        table_files("lucas2002"),
        figure_files("lucas2002"),
