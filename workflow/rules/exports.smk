# From a PD file and a bond file to a portfolio.

AUDITS = ["match_audit", "match_review", "collisions", "unused_overrides"]


rule ingest:
    input:
        pd_file=files("pd_file"),
        bond_file=files("bond_file"),
        rating_table=files("rating_table"),
    output:
        intermediates("pd_rows", "bond_rows"),
    log:
        log_file("ingest"),
    resources:
        mem_mb=4000,
    params:
        stage="portfolio.ingest",
        config=settings(*reading("pd_file", "bond_file", "rating_table"), *SCREENS),
    run:
        execute(rule, wildcards, threads)


rule match:
    input:
        rows=rules.ingest.output,
        overrides=files("overrides"),
    output:
        intermediates("pd_keys", "bond_keys", *AUDITS),
        map(listing, AUDITS),
    log:
        log_file("match"),
    resources:
        mem_mb=4000,
    params:
        stage="portfolio.match",
        config=settings("matching", "limits"),
    run:
        execute(rule, wildcards, threads)


rule lgd:
    input:
        bond_rows=intermediate("bond_rows"),
    output:
        intermediate("lgd"),
    log:
        log_file("lgd"),
    params:
        stage="portfolio.lgd",
        config=settings("lgd"),
    run:
        execute(rule, wildcards, threads)


rule aggregate:
    input:
        rows=rules.ingest.output,
        matches=rules.match.output,
        lgd=rules.lgd.output,
        transitions=files("transitions"),
    output:
        ASSEMBLY,
        intermediate("universes"),
    log:
        log_file("aggregate"),
    resources:
        mem_mb=4000,
    params:
        stage="portfolio.aggregate",
        config=settings(*reading("transitions")),
    run:
        execute(rule, wildcards, threads)
