"""The distinct cases of a config, and how their work is split into jobs."""

from tailloss.config.case_names import definition, slug
from tailloss.config.cases import Case
from tailloss.config.schema import Config
from tailloss.pipeline.layout import stage

Tasks = dict[str, dict[str, object]]


class CasePlan:
    def __init__(self, config: Config) -> None:
        self._config = config
        listed = [*config.cases.concentration.values(), *config.cases.dependence.values()]
        self.cases = {slug(case): Case(**definition(case)) for case in listed}
        self._resampled = ["asrf", *self.slugs(config.bootstrap.cases)]

    def slugs(self, names: tuple[str, ...]) -> list[str]:
        """Of those of `names` that are cases of Table 7."""
        cases = self._config.cases.dependence
        return list(dict.fromkeys(slug(cases[name]) for name in names if name in cases))

    def listed(self, names: tuple[str, ...]) -> dict[str, object]:
        """The task of a job that shows these cases of Table 7, and depends on no others."""
        cases = {name: self._config.cases.dependence.get(name) for name in names}
        shown = {name: case and case.model_dump() for name, case in cases.items()}
        return {"cases": shown, "etfs": self._etfs(*filter(None, cases.values()))}

    def case_tasks(self) -> Tasks:
        parts = {"parts": self._config.simulation.jobs}
        return {name: self._task(name) | parts for name in self.cases}

    def draw_tasks(self) -> Tasks:
        parts = self._config.simulation.jobs
        return self._split(list(self.cases), parts) if parts > 1 else {}

    def resample_tasks(self) -> Tasks:
        return self._split(self._resampled, self._config.bootstrap.jobs)

    def market(self, *names: str) -> list[str]:
        """The files that these cases need beyond the portfolio."""
        cases = [self.cases[name] for name in names if name in self.cases]
        needs = {
            "pca": any(case.needs_prices for case in cases),
            "sector_correlation": any(case.sector_correlation == "file" for case in cases),
        }
        return [stage(name) for name, needed in needs.items() if needed]

    def results(self, names: list[str] | None = None) -> list[str]:
        return [stage(f"cases/{name}") for name in (self.cases if names is None else names)]

    def draws(self, name: str) -> list[str]:
        """None if one job does the whole case."""
        parts = self._config.simulation.jobs
        return [stage(f"draws/{name}.{part}") for part in range(parts) if parts > 1]

    def replicates(self) -> list[str]:
        return [stage(f"bootstrap/{name}") for name in self.resample_tasks()]

    def _etfs(self, *cases: Case) -> dict[str, str]:
        mapped = any(case.needs_prices and case.sector_correlation for case in cases)
        return self._config.pca.sector_etfs if mapped else {}

    def _task(self, name: str) -> dict[str, object]:
        case = self.cases.get(name, Case())
        return {"name": name, "case": definition(case), "etfs": self._etfs(case)}

    def _split(self, names: list[str], parts: int) -> Tasks:
        return {
            f"{name}.{part}": self._task(name) | {"part": part, "parts": parts}
            for name in names
            for part in range(parts)
        }
