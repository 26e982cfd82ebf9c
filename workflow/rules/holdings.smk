# From a holdings file to a portfolio. One job does the work of the four stages for exports.


rule aggregate:
    input:
        run.job(
            "holdings",
            uses=[*reading("portfolio", "rating_table"), *SCREENS, "matching", "lgd"],
            data=["public"],
        ),
    output:
        ASSEMBLY,
        stage("merges"),
        listing("merges"),
    log:
        log_file("aggregate"),
    threads: 1
    resources:
        mem_mb=4000,
    shell:
        JOB


rule ingest:
    input:
        rules.aggregate.output,


rule match:
    input:
        rules.aggregate.output,


rule lgd:
    input:
        rules.aggregate.output,
