# What some cases need beyond the portfolio.


rule pca:
    input:
        prices=files("prices"),
    output:
        intermediate("pca"),
        listing("excluded_prices"),
        table_outputs(MAIN, "pca"),
    log:
        log_file("pca"),
    params:
        stage="market.pca",
        config=settings(*reading("prices"), "pca.start", "pca.end"),
    run:
        execute(rule, wildcards, threads)


rule sector_correlation:
    input:
        matrix=files("sector_correlation"),
    output:
        intermediate("sector_correlation"),
    log:
        log_file("sector_correlation"),
    params:
        stage="market.sector_correlation",
        config=settings(*reading("sector_correlation")),
    run:
        execute(rule, wildcards, threads)
