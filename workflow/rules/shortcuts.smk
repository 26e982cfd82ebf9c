# A target for each table and figure: table_05 of the main study, or lucas2001_table_02.

from tailloss.pipeline.shortcuts import results_by_name

for shortcut, results in results_by_name(run.config).items():
    if not adapter.has_rule(shortcut):  # else it is the name of the rule that makes them

        rule:
            name:
                shortcut
            input:
                results,
