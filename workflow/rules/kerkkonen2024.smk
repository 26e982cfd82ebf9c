rule kerkkonen2024_tables:
    input:
        run.job("kerkkonen2024_tables", uses=reading("five_year_pds"), data=["published"]),
    output:
        table_files("kerkkonen2024"),
    log:
        log_file("kerkkonen2024_tables"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule kerkkonen2024_figures:
    input:
        run.job("kerkkonen2024_figures", uses=reading("five_year_pds"), data=["published"]),
    output:
        figure_files("kerkkonen2024"),
    log:
        log_file("kerkkonen2024_figures"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule kerkkonen2024:
    input:
        table_files("kerkkonen2024"),
        figure_files("kerkkonen2024"),
