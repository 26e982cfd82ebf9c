"""One project's rules with a stage, as orders for its jobs."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path, PurePath
from types import SimpleNamespace
from typing import Any

from snakemake.exceptions import InputFunctionException, WorkflowError
from snakemake.io import is_flagged

from tailloss.errors import InputError
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.receipts import Order, job_name
from tailloss.pipeline.run import Run

_FLAGS_WITHOUT_RECEIPT = ("temp", "directory", "pipe", "service")  # no lasting file to check


class Project:
    """A run and its rules. Paths in its orders are relative to its folder, without the `prefix`."""

    def __init__(self, workflow: Any, run: Run, prefix: str, is_module: bool) -> None:
        self.run = run
        self.is_module = is_module
        self._workflow = workflow
        self._prefix = PurePath(prefix)
        self._host = Path.cwd()

    @cached_property
    def rules(self) -> dict[str, Any]:
        """The rules with a stage that were read along with this project's Snakefile."""
        rules = {
            rule.name: rule
            for rule in self._workflow.rules
            if has_stage(rule)
            and getattr(rule.module_globals.get("adapter"), "project", None) is self
        }
        for name, rule in rules.items():
            self._check_outputs(name, rule.output)
        return rules

    def order(self, name: str, wildcards: Mapping[str, str]) -> Order:
        """Fill in a rule's wildcards."""
        if name not in self.rules:
            raise WorkflowError(f"The rule {name} calls execute, and has no stage in its params.")
        rule = self.rules[name]
        wildcards = dict(wildcards)
        inputs = rule.expand_input(wildcards)[0]
        outputs = rule.expand_output(wildcards)[0]
        self._check_outputs(name, outputs)
        return self.run.order(
            rule=name,
            wildcards=wildcards,
            params={key: _fill_in(value, wildcards) for key, value in rule.params.items()},
            inputs=self._paths(inputs),
            named_inputs={key: self._paths(files) for key, files in inputs.items()},
            outputs=self._paths(outputs),
            logs=self._paths(rule.expand_log(wildcards)),
        )

    def read_ledger(self) -> Ledger:
        """Check the receipts against the rules. Call this inside the project's folder."""
        _ = self.rules  # a faulty rule is refused even before it has a receipt
        return Ledger(self._find_order)

    def _find_order(self, name: str, wildcards: Mapping[str, str]) -> Order | None:
        """Return None for a job that the workflow no longer has, such as a dropped case."""
        if name not in self.rules or set(self.rules[name].wildcard_names) != set(wildcards):
            return None
        try:
            return self.order(name, wildcards)
        except (InputFunctionException, LookupError):
            return None

    def _paths(self, files: Any) -> list[str]:
        paths = (PurePath(str(path)) for path in ([files] if isinstance(files, str) else files))
        return [self._within(path).as_posix() for path in paths]

    def _within(self, path: PurePath) -> PurePath:
        is_inside = path.is_relative_to(self._prefix) and path.anchor == self._prefix.anchor
        return path.relative_to(self._prefix) if is_inside else self._host / path

    def _check_outputs(self, name: str, outputs: Any) -> None:
        """Refuse what a receipt could not vouch for."""
        for output in outputs:
            path = self._within(PurePath(str(output)))
            if path.is_absolute() or ".." in path.parts:
                raise InputError(f"The rule {name} must write inside the project, not {output}.")
            for flag in _FLAGS_WITHOUT_RECEIPT:
                if is_flagged(output, flag):
                    raise InputError(
                        f"The rule {name} has a stage, so its outputs must be files that stay. "
                        f"Take {flag}() away, or write it as an ordinary rule."
                    )


def has_stage(rule: Any) -> bool:
    """Whether tailloss runs the rule's jobs."""
    return "stage" in dict(rule.params.items())


def name_of(job: Any) -> str:
    """Name one of Snakemake's jobs as its receipt is named."""
    return job_name(job.rule.name, job.wildcards_dict)


def _fill_in(param: Any, wildcards: Mapping[str, str]) -> Any:
    if callable(param):
        return param(SimpleNamespace(**wildcards))
    return param.format_map(wildcards) if isinstance(param, str) else param
