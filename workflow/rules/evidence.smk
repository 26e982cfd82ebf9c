# How much the stand-in's agreement with the thesis shows. These rules are for the stand-in alone.

from tailloss.resources import STAND_IN


rule thesis_noise:
    input:
        issuers=intermediate("issuers"),
        cases=plan.results(),
        replicates=plan.replicates(),
    output:
        table_outputs(REPLICATION, "thesis_noise"),
    log:
        log_file("thesis_noise"),
    params:
        stage="replication.stages.thesis_noise",
        config=settings("alpha", "seed"),
        resampled=RESAMPLED,
    run:
        execute(rule, wildcards, threads)


rule wrong_models:
    input:
        issuers=intermediate("issuers"),
        cases=plan.results(),
    output:
        table_outputs(REPLICATION, "scenario_counts", "wrong_models"),
        intermediate("agreement"),
    log:
        log_file("wrong_models"),
    params:
        stage="replication.stages.wrong",
        config=settings("alpha", "seed"),
    run:
        execute(rule, wildcards, threads)


rule stand_in_spread:
    input:
        issuers=intermediate("issuers"),
        cases=plan.results(),
        others=str(STAND_IN / "other_portfolios.csv"),
    output:
        table_outputs(REPLICATION, "stand_in_spread"),
        intermediate("gap_range"),
    log:
        log_file("stand_in_spread"),
    params:
        stage="replication.stages.stand_in_spread",
        config=settings("alpha", "seed"),
    run:
        execute(rule, wildcards, threads)
