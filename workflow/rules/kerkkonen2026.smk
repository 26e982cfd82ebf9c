# The main study. Tables are grouped by what they depend on.

UNIVERSES = [] if HOLDINGS else intermediate("universes")
COMPARISON = [] if HOLDINGS else figure_files(MAIN, "computed_against_printed")
SPLIT_CASES = plan.slugs(run.config.contributions.cases)
RESAMPLED = plan.listed(run.config.bootstrap.cases)
BOOTSTRAP = {
    "issuers": intermediate("issuers"),
    "positions": intermediate("positions"),
    "cases": plan.results(plan.slugs(run.config.bootstrap.cases)),
    "replicates": plan.replicates(),
}


rule settings_tables:
    input:
        pca=intermediate("pca"),
        portfolio=intermediate("portfolio"),
        account=intermediate("account"),
    output:
        table_outputs(MAIN, "table_01", "table_02"),
    log:
        log_file("settings_tables"),
    params:
        stage="kerkkonen2026.stages.settings_tables",
        config=settings(*SCREENS, "alpha", "lgd", "matching", "cases.sensitivity"),
        holdings=HOLDINGS,
    run:
        execute(rule, wildcards, threads)


rule description_tables:
    input:
        issuers=intermediate("issuers"),
        account=intermediate("account"),
        fallback=intermediate("fallback"),
        universes=UNIVERSES,
    output:
        table_outputs(MAIN, "table_03", "table_04", "account", "fallback_lgd"),
    log:
        log_file("description_tables"),
    params:
        stage="kerkkonen2026.stages.description_tables",
    run:
        execute(rule, wildcards, threads)


rule asrf:
    input:
        **plan.inputs(),
        universes=UNIVERSES,
    output:
        table_outputs(MAIN, "table_05", "table_08", "table_09", "table_10", "matching_methods"),
    log:
        log_file("asrf"),
    params:
        stage="kerkkonen2026.stages.asrf",
        config=settings("alpha", "cases.sensitivity", "cases.robustness", *plan.keys()),
    run:
        execute(rule, wildcards, threads)


rule monte_carlo:
    input:
        issuers=intermediate("issuers"),
        positions=intermediate("positions"),
        cases=plan.results(),
    output:
        table_outputs(MAIN, "table_06", "table_07", "quoted_figures"),
        table_outputs(MAIN, "table_06_further", "table_07_further"),
    log:
        log_file("monte_carlo"),
    params:
        stage="kerkkonen2026.finite_stages.monte_carlo",
        config=settings("alpha", "cases.concentration", "cases.dependence"),
        published=PUBLISHED,
    run:
        execute(rule, wildcards, threads)


rule credit_risk_plus_table:
    input:
        issuers=intermediate("issuers"),
        positions=intermediate("positions"),
    output:
        table_outputs(MAIN, "credit_risk_plus"),
    log:
        log_file("credit_risk_plus_table"),
    params:
        stage="kerkkonen2026.finite_stages.credit_risk_plus",
        config=settings("alpha"),
    run:
        execute(rule, wildcards, threads)


rule contributions:
    input:
        **plan.inputs(*SPLIT_CASES),
    output:
        table_outputs(MAIN, "summary", "issuer_contributions", "sector_contributions"),
        intermediate("contributions"),
        CONTRIBUTIONS,
    log:
        log_file("contributions"),
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    params:
        stage="kerkkonen2026.finite_stages.contributions",
        config=settings(*SAMPLING, *plan.keys(*SPLIT_CASES)),
        cases=plan.listed(run.config.contributions.cases),
    run:
        execute(rule, wildcards, threads)


rule bootstrap:
    input:
        **BOOTSTRAP,
    output:
        table_outputs(MAIN, "table_11", "table_11_further"),
    log:
        log_file("bootstrap"),
    params:
        stage="kerkkonen2026.finite_stages.bootstrap",
        config=settings("alpha", "bootstrap.scenarios"),
        resampled=RESAMPLED,
        published=PUBLISHED,
    run:
        execute(rule, wildcards, threads)


rule claims:
    input:
        issuers=intermediate("issuers"),
        positions=intermediate("positions"),
        universes=UNIVERSES,
        cases=plan.results(),
        replicates=plan.replicates(),
    output:
        table_outputs(MAIN, "claims"),
    log:
        log_file("claims"),
    params:
        stage="kerkkonen2026.finite_stages.claims",
        config=settings("alpha"),
        resampled=RESAMPLED,
    run:
        execute(rule, wildcards, threads)


rule numbers:
    input:
        issuers=intermediate("issuers"),
        tables=stored_tables(MAIN, "summary", "table_06", "table_07", "table_11"),
    output:
        NUMBERS,
    log:
        log_file("numbers"),
    params:
        stage="kerkkonen2026.numbers.write",
        config=settings("alpha"),
    run:
        execute(rule, wildcards, threads)


rule scree_figure:
    input:
        pca=intermediate("pca"),
    output:
        figure_outputs(MAIN, "figure_01"),
    log:
        log_file("scree_figure"),
    params:
        stage="kerkkonen2026.figure_stages.scree",
        config=settings("figures"),
    run:
        execute(rule, wildcards, threads)


rule model_figures:
    input:
        issuers=intermediate("issuers"),
        positions=intermediate("positions"),
        cases=plan.results(),
    output:
        figure_outputs(MAIN, "var_by_case", "loss_tails", "concentration_gap", "sector_shares"),
    log:
        log_file("model_figures"),
    params:
        stage="kerkkonen2026.figure_stages.models",
        config=settings("figures", "alpha", "cases.concentration", "cases.dependence"),
    run:
        execute(rule, wildcards, threads)


rule bootstrap_figure:
    input:
        **BOOTSTRAP,
    output:
        figure_outputs(MAIN, "bootstrap_intervals"),
    log:
        log_file("bootstrap_figure"),
    params:
        stage="kerkkonen2026.figure_stages.bootstrap",
        config=settings("figures", "alpha"),
        resampled=RESAMPLED,
    run:
        execute(rule, wildcards, threads)


rule comparison_figure:
    input:
        tables=stored_tables(MAIN),
    output:
        figure_outputs(MAIN, "computed_against_printed"),
    log:
        log_file("comparison_figure"),
    params:
        stage="kerkkonen2026.figure_stages.comparison",
        config=settings("figures"),
    run:
        execute(rule, wildcards, threads)


rule kerkkonen2026:
    input:
        table_files(MAIN),
        figure_files(MAIN),
        COMPARISON,
        NUMBERS,
