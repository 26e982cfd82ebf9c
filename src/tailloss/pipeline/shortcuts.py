"""The names by which a table or a figure is a target."""

from collections import Counter

from tailloss.config.schema import Config
from tailloss.pipeline.catalogue import MAIN, STUDIES, study
from tailloss.pipeline.layout import REPLICATION, SWEEPS, figure_files, table_files


def results_by_name(config: Config) -> dict[str, list[str]]:
    """A result's name after that of its study always works, and alone it does if no other has it.

    A number alone is the main study's. A table and a figure of one name are one target.
    """
    listed = {
        owner: (study(owner).TABLES, study(owner).FIGURES) for owner in (*STUDIES, REPLICATION)
    }
    listed[MAIN] = (study(MAIN).TABLES, (*study(MAIN).FIGURES, "computed_against_printed"))
    listed[SWEEPS] = (config.sweeps, config.sweeps)
    found: dict[tuple[str, str], list[str]] = {}
    for owner, (tables, figures) in listed.items():
        for names, files_of in ((tables, table_files), (figures, figure_files)):
            for name in names:
                found.setdefault((owner, name), []).extend(files_of(owner, name))
    uses = Counter(name for _, name in found)
    targets = {f"{owner}_{name}": files for (owner, name), files in found.items()}
    for (owner, name), files in found.items():
        if owner == MAIN or (uses[name] == 1 and not name.startswith(("table_", "figure_"))):
            targets[name] = files
    return targets
