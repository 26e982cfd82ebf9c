# A job for each sweep. It keeps its points from run to run, and computes only new ones.

from tailloss.pipeline.layout import SWEEPS, sweep_list


rule sweep:
    input:
        unpack(lambda wildcards: plan.sweep_inputs(wildcards.sweep)),
    output:
        sweep_list("{sweep}"),
        table_outputs(SWEEPS, "{sweep}"),
        figure_outputs(SWEEPS, "{sweep}"),
    log:
        log_file("sweep/{sweep}"),
    wildcard_constraints:
        sweep=r"[\w-]+",
    threads: 8
    resources:
        mem_mb=MEMORY,
    params:
        stage="sweeps.sweep",
        config=settings(*SAMPLING, *plan.keys(), "pca.sector_etfs"),
        sweep=lambda wildcards: plan.sweep(wildcards.sweep),
    run:
        execute(rule, wildcards, threads)


rule sweeps:
    input:
        [sweep_list(name) for name in run.config.sweeps],
