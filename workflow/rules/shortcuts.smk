# A target for each numbered table and figure: table_05 of the main study, or lucas2001_table_02.

from tailloss.pipeline import catalogue

SHORTCUTS = {}
for owner in catalogue.STUDIES:
    prefix = "" if owner == MAIN else f"{owner}_"
    for item in catalogue.study(owner).TABLES:
        if item.startswith("table_"):
            SHORTCUTS[prefix + item] = table_files(owner, item)
    for item in catalogue.study(owner).FIGURES:
        if item.startswith("figure_"):
            SHORTCUTS[prefix + item] = figure_files(owner, item)


for shortcut, results in SHORTCUTS.items():

    rule:
        name:
            shortcut
        input:
            results,
