# What some cases need beyond the portfolio.


rule pca:
    input:
        run.job("pca", uses=[*reading("prices"), "pca.start", "pca.end"]),
    output:
        stage("pca"),
        listing("excluded_prices"),
        table_files(MAIN, "pca"),
    log:
        log_file("pca"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule sector_correlation:
    input:
        run.job("sector_correlation", uses=reading("sector_correlation")),
    output:
        stage("sector_correlation"),
    log:
        log_file("sector_correlation"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB
