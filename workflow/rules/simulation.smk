# A job for each distinct case, or for each part of one.

SAMPLING = ["alpha", "seed", "simulation.scenarios", "simulation.sampling"]
RESAMPLING = [
    "alpha",
    "seed",
    "bootstrap.replicates",
    "bootstrap.scenarios",
    "bootstrap.precise_scenarios",
    "bootstrap.jobs",
]
# Only the drawing uses threads, so small cases are better run side by side.
THREADS = 8 if run.config.simulation.scenarios > 2_000_000 else 1
MEMORY = 1500 + run.config.simulation.scenarios // 8000


wildcard_constraints:
    case=r"[^/]+",
    part=r"\d+",


rule draw:
    input:
        unpack(lambda wildcards: plan.inputs(wildcards.case)),
    output:
        intermediate("draws/{case}.{part}"),
    log:
        log_file("draw/{case}.{part}"),
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    params:
        stage="simulation.draw",
        config=lambda wildcards: settings(*SAMPLING, "simulation.jobs", *plan.keys(wildcards.case)),
        case=lambda wildcards: plan.definition(wildcards.case),
    run:
        execute(rule, wildcards, threads)


rule simulate:
    input:
        unpack(lambda wildcards: plan.inputs(wildcards.case)),
        draws=lambda wildcards: plan.draws(wildcards.case),
    output:
        intermediate("cases/{case}"),
    log:
        log_file("simulate/{case}"),
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    params:
        stage="simulation.simulate",
        config=lambda wildcards: settings(
            *SAMPLING, "simulation.relative_error", *plan.keys(wildcards.case)
        ),
        case=lambda wildcards: plan.definition(wildcards.case),
    run:
        execute(rule, wildcards, threads)


rule resample:
    input:
        unpack(lambda wildcards: plan.inputs(wildcards.case)),
    output:
        intermediate("bootstrap/{case}.{part}"),
    log:
        log_file("resample/{case}.{part}"),
    params:
        stage="simulation.resample",
        config=lambda wildcards: settings(*RESAMPLING, *plan.keys(wildcards.case)),
        case=lambda wildcards: plan.definition(wildcards.case),
    run:
        execute(rule, wildcards, threads)
