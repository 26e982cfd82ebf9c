rule lucas2003_tables:
    output:
        table_outputs("lucas2003"),
    log:
        log_file("lucas2003_tables"),
    params:
        stage="lucas2003.tables.write",
        config=settings("seed"),
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2003_figures:
    output:
        figure_outputs("lucas2003"),
    log:
        log_file("lucas2003_figures"),
    params:
        stage="lucas2003.figures.write",
        config=settings("figures"),
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2003:
    input:
        table_files("lucas2003"),
        figure_files("lucas2003"),
