"""The distinct cases of a config, what each needs, and how their work is split into jobs."""

from collections.abc import Iterable
from typing import Any

from tailloss.config.case_names import definition, slug
from tailloss.config.cases import Case
from tailloss.config.schema import Config
from tailloss.pipeline.layout import intermediate
from tailloss.resources import users_path

ASRF = "asrf"  # the bootstrap's row that is no case of Table 7
# The kinds of input that any case may read.
RAW_FILES = ("transitions", "spreads", "base_rate", "history")


class CasePlan:
    """The cases of Tables 6 and 7 by their slugs, so that equal ones are run once."""

    def __init__(self, config: Config) -> None:
        self._config = config
        listed = [*config.cases.concentration.values(), *config.cases.dependence.values()]
        self.cases = {slug(case): Case(**definition(case)) for case in listed}
        self._resampled = [ASRF, *self.slugs(config.bootstrap.cases)]

    def slugs(self, names: Iterable[str]) -> list[str]:
        """Return the slugs of those of `names` that are cases of Table 7."""
        cases = self._config.cases.dependence
        return list(dict.fromkeys(slug(cases[name]) for name in names if name in cases))

    def listed(self, names: Iterable[str]) -> dict[str, dict[str, Any] | None]:
        """Return these cases of Table 7 with their labels, and None for a name that is none."""
        cases = self._config.cases.dependence
        return {name: cases[name].model_dump() if name in cases else None for name in names}

    def inputs(self, *slugs: str) -> dict[str, list[str]]:
        """Name the files that `read_case` needs for these cases."""
        return self._inputs([self.cases[name] for name in slugs if name != ASRF])

    def keys(self, *slugs: str) -> list[str]:
        """List the config keys that `read_case` needs for these cases."""
        keys = ["limits", "market"]
        for kind in RAW_FILES:
            keys += [f"inputs.{kind}", f"reading.{kind}"]
        cases = [self.cases[name] for name in slugs if name != ASRF]
        if any(case.needs_prices and case.sector_correlation for case in cases):
            keys.append("pca.sector_etfs")
        return keys

    def sweep_inputs(self, name: str) -> dict[str, list[str]]:
        """Name the files that the points of a sweep need."""
        return self._inputs(self._config.sweeps[name].points)

    def sweep(self, name: str) -> dict[str, Any]:
        """Return a sweep as its job gets it."""
        return self._config.sweeps[name].model_dump()

    def _inputs(self, cases: list[Case]) -> dict[str, list[str]]:
        files = case_inputs(cases)
        for kind in RAW_FILES:
            files[kind] = [path.as_posix() for path in self._config.inputs.paths(kind)]
        return files

    def definition(self, name: str) -> dict[str, Any]:
        """Return what a case computes. One that the config has dropped raises KeyError."""
        return {} if name == ASRF else definition(self.cases[name])

    def results(self, slugs: Iterable[str] | None = None) -> list[str]:
        """Name the files with the measures of some cases, or of all."""
        return [intermediate(f"cases/{name}") for name in (self.cases if slugs is None else slugs)]

    def draws(self, name: str) -> list[str]:
        """Name the parts of a case's scenarios. There are none if one job does the whole case."""
        parts = self._config.simulation.jobs
        return [intermediate(f"draws/{name}.{part}") for part in range(parts) if parts > 1]

    def replicates(self) -> list[str]:
        """Name the parts of the bootstrap, case by case."""
        parts = range(self._config.bootstrap.jobs)
        return [intermediate(f"bootstrap/{name}.{i}") for name in self._resampled for i in parts]


def case_inputs(cases: list[Case]) -> dict[str, list[str]]:
    """Name the files that cases need, beside those that any case may read."""
    files = {name: [intermediate(name)] for name in ("issuers", "positions")}
    if any(case.needs_prices for case in cases):
        files["pca"] = [intermediate("pca")]
    if any(case.sector_correlation == "file" for case in cases):
        files["sector_correlation"] = [intermediate("sector_correlation")]
    own_files = {name for case in cases for name in case.own_files.values()}
    files["case_files"] = [users_path(name).as_posix() for name in sorted(own_files)]
    return files
