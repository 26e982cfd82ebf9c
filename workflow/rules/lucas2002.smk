rule lucas2002_tables:
    output:
        table_outputs("lucas2002"),
    log:
        log_file("lucas2002_tables"),
    params:
        stage="lucas2002.tables.write",
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2002_figures:
    output:
        figure_outputs("lucas2002"),
    log:
        log_file("lucas2002_figures"),
    params:
        stage="lucas2002.figures.write",
        config=settings("figures"),
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2002:
    input:
        table_files("lucas2002"),
        figure_files("lucas2002"),
