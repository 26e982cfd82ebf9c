# From a holdings file to a portfolio. One job does the work of the four stages for exports.

HOLDINGS_KEYS = [
    *reading("portfolio", "ratings", "rating_table", "transitions"),
    *SCREENS,
    "inputs.overrides",
    "matching",
    "lgd",
]


rule aggregate:
    input:
        portfolio=files("portfolio"),
        ratings=files("ratings"),
        rating_table=files("rating_table"),
        overrides=files("overrides"),
        transitions=files("transitions"),
    output:
        ASSEMBLY,
        intermediate("merges"),
        listing("merges"),
        listing("likely_groups"),
    log:
        log_file("aggregate"),
    resources:
        mem_mb=4000,
    params:
        stage="portfolio.holdings",
        config=settings(*HOLDINGS_KEYS),
    run:
        execute(rule, wildcards, threads)


rule ingest:
    input:
        rules.aggregate.output,


rule match:
    input:
        rules.aggregate.output,


rule lgd:
    input:
        rules.aggregate.output,
