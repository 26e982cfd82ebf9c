# A job for each distinct case, or for each part of one.

SAMPLING = ["alpha", "seed", "simulation.scenarios", "simulation.sampling"]
REPLICATES = [
    "alpha",
    "seed",
    "bootstrap.replicates",
    "bootstrap.scenarios",
    "bootstrap.precise_scenarios",
]
# A job's start-up runs on one core, so small cases are better run side by side.
THREADS = 8 if run.config.simulation.scenarios > 2_000_000 else 1
MEMORY = 1500 + run.config.simulation.scenarios // 8000


wildcard_constraints:
    case=r"[^/]+",
    part=r"\d+",


rule draw:
    input:
        run.jobs("draw", "{case}.{part}", plan.draw_tasks(), SAMPLING),
        stage("issuers"),
        lambda wildcards: plan.market(wildcards.case),
    output:
        stage("draws/{case}.{part}"),
    log:
        log_file("draw/{case}.{part}"),
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    shell:
        JOB


rule simulate:
    input:
        run.jobs("simulate", "{case}", plan.case_tasks(), SAMPLING),
        stage("issuers"),
        lambda wildcards: plan.market(wildcards.case) + plan.draws(wildcards.case),
    output:
        stage("cases/{case}"),
    log:
        log_file("simulate/{case}"),
    threads: THREADS
    resources:
        mem_mb=MEMORY,
    shell:
        JOB


rule resample:
    input:
        run.jobs("resample", "{case}.{part}", plan.resample_tasks(), REPLICATES),
        stage("issuers"),
        lambda wildcards: plan.market(wildcards.case),
    output:
        stage("bootstrap/{case}.{part}"),
    log:
        log_file("resample/{case}.{part}"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB
