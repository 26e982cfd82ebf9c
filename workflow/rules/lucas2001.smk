rule lucas2001_tables:
    input:
        run.job("lucas2001_tables", data=["published"], origin="printed"),
    output:
        table_files("lucas2001", "table_01", "table_02", "table_03", "table_04", "tail_indices"),
    log:
        log_file("lucas2001_tables"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2001_convergence:
    input:
        run.job(
            "lucas2001_convergence",
            uses=["convergence", "seed"],
            data=["published"],
            origin="printed",
        ),
    output:
        table_files("lucas2001", "convergence"),
    log:
        log_file("lucas2001_convergence"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2001_figures:
    input:
        run.job("lucas2001_figures", data=["published"], origin="printed"),
        stored_tables("lucas2001", "convergence"),
    output:
        figure_files("lucas2001"),
    log:
        log_file("lucas2001_figures"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule lucas2001:
    input:
        table_files("lucas2001"),
        figure_files("lucas2001"),
