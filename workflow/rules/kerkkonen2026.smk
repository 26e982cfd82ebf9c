# The main study. Tables are grouped by what they depend on.

UNIVERSES = [] if HOLDINGS else stages("universes")
COMPARISON = [] if HOLDINGS else figure_files(MAIN, "computed_against_printed")
SETTINGS = ["alpha", "lgd", "instrument_types", "matching.method", "cases.sensitivity"]


rule settings_tables:
    input:
        run.job("settings_tables", uses=SETTINGS, holdings=HOLDINGS),
        stages("pca", "portfolio"),
    output:
        table_files(MAIN, "table_01", "table_02"),
    log:
        log_file("settings_tables"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule description_tables:
    input:
        run.job("description_tables"),
        stages("issuers", "account", "fallback"),
        UNIVERSES,
    output:
        table_files(MAIN, "table_03", "table_04", "account", "fallback_lgd"),
    log:
        log_file("description_tables"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule asrf:
    input:
        run.job("asrf", uses=["alpha", "cases.sensitivity", "cases.robustness"]),
        stage("issuers"),
        UNIVERSES,
    output:
        table_files(MAIN, "table_05", "table_08", "table_09", "table_10", "matching_methods"),
    log:
        log_file("asrf"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule monte_carlo:
    input:
        run.job("monte_carlo", uses=["alpha", "cases.concentration", "cases.dependence"]),
        stage("issuers"),
        plan.results(),
    output:
        table_files(MAIN, "table_06", "table_07", "quoted_figures"),
    log:
        log_file("monte_carlo"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule contributions:
    input:
        run.job("contributions", uses=SAMPLING, **plan.listed(run.config.contributions.cases)),
        stages("issuers", "positions"),
        plan.market(*plan.slugs(run.config.contributions.cases)),
    output:
        table_files(MAIN, "summary", "issuer_contributions", "sector_contributions"),
        stage("contributions"),
        CONTRIBUTIONS,
    log:
        log_file("contributions"),
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    shell:
        JOB


rule bootstrap:
    input:
        run.job(
            "bootstrap",
            uses=["alpha", "bootstrap.scenarios", "bootstrap.jobs"],
            **plan.listed(run.config.bootstrap.cases),
        ),
        stage("issuers"),
        plan.results(plan.slugs(run.config.bootstrap.cases)),
        plan.replicates(),
    output:
        table_files(MAIN, "table_11"),
    log:
        log_file("bootstrap"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule claims:
    input:
        run.job("claims", uses=["alpha"]),
        stage("issuers"),
        stored_tables(MAIN, "table_06", "table_07", "table_11"),
    output:
        table_files(MAIN, "claims"),
    log:
        log_file("claims"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule scree_figure:
    input:
        run.job("scree_figure"),
        stored_tables(MAIN, "pca"),
    output:
        figure_files(MAIN, "figure_01"),
    log:
        log_file("scree_figure"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule model_figures:
    input:
        run.job("model_figures", uses=["alpha", "cases.dependence"]),
        stage("portfolio"),
        stored_tables(MAIN, "table_06", "table_07", "table_09"),
        plan.results(),
    output:
        figure_files(MAIN, "var_by_case", "loss_tails", "concentration_gap", "sector_shares"),
    log:
        log_file("model_figures"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule bootstrap_figure:
    input:
        run.job("bootstrap_figure"),
        stored_tables(MAIN, "table_11"),
    output:
        figure_files(MAIN, "bootstrap_intervals"),
    log:
        log_file("bootstrap_figure"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule comparison_figure:
    input:
        run.job("comparison_figure", data=["published"]),
        stored_tables(MAIN),
    output:
        figure_files(MAIN, "computed_against_printed"),
    log:
        log_file("comparison_figure"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule kerkkonen2026:
    input:
        table_files(MAIN),
        figure_files(MAIN),
        COMPARISON,
