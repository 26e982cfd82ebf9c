rule kerkkonen2024_tables:
    input:
        five_year_pds=files("five_year_pds"),
    output:
        table_outputs("kerkkonen2024"),
    log:
        log_file("kerkkonen2024_tables"),
    params:
        stage="kerkkonen2024.tables.write",
        config=settings(*reading("five_year_pds")),
    run:
        execute(rule, wildcards, threads)


rule kerkkonen2024_figures:
    input:
        five_year_pds=files("five_year_pds"),
    output:
        figure_outputs("kerkkonen2024"),
    log:
        log_file("kerkkonen2024_figures"),
    params:
        stage="kerkkonen2024.figures.write",
        config=settings("figures", *reading("five_year_pds")),
    run:
        execute(rule, wildcards, threads)


rule kerkkonen2024:
    input:
        table_files("kerkkonen2024"),
        figure_files("kerkkonen2024"),
