# Our own study, on the main study's portfolio and on default history.

from tailloss.studies.extensions.cases import one_factor_cases, state_lgd_cases

ENGINE = ["alpha", "seed", "simulation.scenarios"]
HISTORY = files("history")
HELD_TO = ["history", "lgd_history", "transition_history", "transitions", "spreads", "base_rate"]
PORTFOLIO = intermediates("issuers", "positions")
ONE_FACTOR_CASES = one_factor_cases(run.config.cases.dependence)
STATE_LGD_CASES = state_lgd_cases(run.config.cases.dependence)


rule extensions_calibration:
    input:
        history=HISTORY,
    output:
        table_outputs("extensions", "calibration"),
        figure_outputs("extensions", "calibration"),
    log:
        log_file("extensions_calibration"),
    params:
        stage="extensions.stages.calibration",
        config=settings("figures", *reading("history")),
        origin="user" if HISTORY else "public",
    run:
        execute(rule, wildcards, threads)


rule extensions_evidence:
    input:
        portfolio=PORTFOLIO,
        history=HISTORY,
        cases=plan.results(plan.slugs(ONE_FACTOR_CASES)),
    output:
        table_outputs("extensions", "model_evidence", "likelihoods", "backtest"),
        figure_outputs("extensions", "model_evidence", "backtest"),
    log:
        log_file("extensions_evidence"),
    params:
        stage="extensions.stages.model_evidence",
        config=settings("figures", *ENGINE, *reading("history")),
        cases=plan.listed(ONE_FACTOR_CASES),
    run:
        execute(rule, wildcards, threads)


rule extensions_years:
    input:
        portfolio=PORTFOLIO,
        history=HISTORY,
    output:
        table_outputs("extensions", "historical_years"),
        figure_outputs("extensions", "historical_years"),
    log:
        log_file("extensions_years"),
    params:
        stage="extensions.stages.historical_years",
        config=settings("figures", *reading("history")),
    run:
        execute(rule, wildcards, threads)


rule extensions_uncertainty:
    input:
        portfolio=PORTFOLIO,
        history=HISTORY,
        replicates=[path for path in plan.replicates() if Path(path).name.startswith("baseline.")],
    output:
        table_outputs("extensions", "uncertainty"),
        figure_outputs("extensions", "uncertainty"),
    log:
        log_file("extensions_uncertainty"),
    params:
        stage="extensions.stages.uncertainty",
        config=settings("figures", *ENGINE, *reading("history")),
    run:
        execute(rule, wildcards, threads)


rule extensions_market:
    input:
        portfolio=PORTFOLIO,
        transitions=files("transitions"),
        spreads=files("spreads"),
        base_rate=files("base_rate"),
    output:
        table_outputs("extensions", "market_value", "horizons"),
        figure_outputs("extensions", "horizons"),
    log:
        log_file("extensions_market"),
    params:
        stage="extensions.stages.market_value",
        config=settings(
            "figures", "market", *ENGINE, *reading("transitions", "spreads", "base_rate")
        ),
    run:
        execute(rule, wildcards, threads)


rule extensions_inputs:
    input:
        portfolio=PORTFOLIO,
        universes=UNIVERSES,
        cases=plan.results(plan.slugs(STATE_LGD_CASES)),
    output:
        table_outputs("extensions", "downturn_lgd", "coverage"),
    log:
        log_file("extensions_inputs"),
    params:
        stage="extensions.stages.input_limits",
        config=settings(*ENGINE),
        cases=plan.listed(STATE_LGD_CASES),
    run:
        execute(rule, wildcards, threads)


rule extensions_assumptions:
    input:
        portfolio=PORTFOLIO,
        files=[path for kind in HELD_TO for path in files(kind)],
    output:
        table_outputs("extensions", "assumptions", "spread_backtest"),
    log:
        log_file("extensions_assumptions"),
    params:
        stage="extensions.stages.against_history",
        config=settings("market", *ENGINE, *reading(*HELD_TO)),
    run:
        execute(rule, wildcards, threads)


rule extensions:
    input:
        table_files("extensions"),
        figure_files("extensions"),
