rule lucas2001_tables:
    output:
        table_outputs("lucas2001", "table_01", "table_02", "table_03", "table_04", "tail_indices"),
    log:
        log_file("lucas2001_tables"),
    params:
        stage="lucas2001.tables.write",
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2001_convergence:
    output:
        table_outputs("lucas2001", "convergence"),
        intermediate("convergence"),
    log:
        log_file("lucas2001_convergence"),
    params:
        stage="lucas2001.convergence.write",
        config=settings("convergence", "seed"),
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2001_figures:
    input:
        gaps=intermediate("convergence"),
    output:
        figure_outputs("lucas2001"),
    log:
        log_file("lucas2001_figures"),
    params:
        stage="lucas2001.figures.write",
        config=settings("figures"),
        origin="printed",
    run:
        execute(rule, wildcards, threads)


rule lucas2001:
    input:
        table_files("lucas2001"),
        figure_files("lucas2001"),
