# From a PD file and a bond file to a portfolio.

AUDITS = ["match_audit", "match_review", "collisions", "unused_overrides"]


rule ingest:
    input:
        run.job(
            "ingest",
            uses=[*reading("pd_file", "bond_file", "rating_table"), *SCREENS],
            data=["public"],
        ),
    output:
        stages("pd_rows", "bond_rows"),
    log:
        log_file("ingest"),
    threads: 1
    resources:
        mem_mb=4000,
    shell:
        JOB


rule match:
    input:
        run.job("match", uses=["matching", "inputs.overrides", "limits"]),
        rules.ingest.output,
    output:
        stages("pd_keys", "bond_keys"),
        stages(*AUDITS),
        map(listing, AUDITS),
    log:
        log_file("match"),
    threads: 1
    resources:
        mem_mb=4000,
    shell:
        JOB


rule lgd:
    input:
        run.job("lgd", uses=["lgd"]),
        stage("bond_rows"),
    output:
        stage("lgd"),
    log:
        log_file("lgd"),
    threads: 1
    resources:
        mem_mb=2000,
    shell:
        JOB


rule aggregate:
    input:
        run.job("aggregate"),
        rules.ingest.output,
        rules.match.output,
        rules.lgd.output,
    output:
        ASSEMBLY,
        stage("universes"),
    log:
        log_file("aggregate"),
    threads: 1
    resources:
        mem_mb=4000,
    shell:
        JOB
