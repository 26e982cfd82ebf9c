"""Read Snakemake's rules, and make it follow the ledger. Only here are its objects changed."""

import copy
import json
import os
import time
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path, PurePath
from types import SimpleNamespace
from typing import Any

from tailloss.errors import InputError
from tailloss.pipeline.layout import log_file
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.order import Order, job_name
from tailloss.present.table import Origin
from tailloss.storage import write_text

_TRIGGER = ".snakemake/tailloss-trigger"  # not under results/, since a dry run writes it too
_DATE_RESOLUTION = 2  # seconds, on the coarsest file systems
_DEFAULT_JOB_RATE = (100, 1)  # jobs, seconds; any other limit is the user's
_FLAGS_WITHOUT_RECEIPT = ("temp", "directory", "pipe", "service")  # no lasting file to check


class Rules:
    """The rules that have a `stage` among their params. Any other is Snakemake's alone."""

    def __init__(
        self,
        workflow: Any,
        origin: Origin,
        raw_files: Callable[[str], list[str]],
        for_every_csv: Mapping[str, Any],
    ) -> None:
        self._for_every_csv = for_every_csv  # settings of each job that writes one
        self._origin = origin
        self._raw_files = raw_files
        self._live = [rule for rule in workflow.rules if "stage" in dict(rule.params.items())]
        self._declared = {rule.name: copy.copy(rule) for rule in self._live}
        for rule in self._live:
            _check_outputs(rule.name, rule.output)

    def order(self, name: str, wildcards: Mapping[str, str]) -> Order:
        """Fill in a rule's wildcards."""
        from snakemake.exceptions import WorkflowError

        if name not in self._declared:
            raise WorkflowError(f"The rule {name} calls execute, and has no stage in its params.")
        rule = self._declared[name]
        inputs = rule.expand_input(dict(wildcards))[0]
        named = {key: _paths(files) for key, files in inputs.items()}
        params: dict[str, Any] = {"config": {}} | _params(rule, wildcards)
        # A file that the job's settings name is watched even if the rule forgets to list it.
        kinds = [key.partition(".")[2] for key in params["config"] if key.startswith("inputs.")]
        raw = [path for kind in kinds for path in self._raw_files(kind)]
        outputs = rule.expand_output(dict(wildcards))[0]
        _check_outputs(name, outputs)
        if any(path.endswith(".csv") for path in _paths(outputs)):
            params["config"] = {**params["config"], **self._for_every_csv}
        logs = _paths(rule.expand_log(dict(wildcards))) or [log_file(job_name(name, wildcards))]
        return Order(
            rule=name,
            wildcards=dict(wildcards),
            origin=params.pop("origin", self._origin),
            params=params,
            inputs=list(dict.fromkeys([*_paths(inputs), *_paths(raw)])),
            named_inputs=named,
            outputs=_paths(outputs),
            log=logs[0],
        )

    def find_order(self, name: str, wildcards: Mapping[str, str]) -> Order | None:
        """Return None for a job that the workflow no longer has, such as a dropped case."""
        from snakemake.exceptions import InputFunctionException

        rule = self._declared.get(name)
        if rule is None or set(rule.wildcard_names) != set(wildcards):
            return None
        try:
            return self.order(name, wildcards)
        except (InputFunctionException, LookupError):
            return None

    def follow(self, state: Ledger) -> None:
        """Have Snakemake run the jobs that the ledger finds stale, whatever the dates."""
        # Written before Snakemake lists the folder, which it does only once. Its content is new,
        # since Snakemake overlooks a newer input whose content it has seen.
        write_text(Path(_TRIGGER), uuid.uuid4().hex)
        for rule in self._live:
            rule._input = type(rule.input)()
            rule.set_input(_inputs_by_ledger(self._declared[rule.name], state))


def allow_future_dates() -> None:
    """Drop Snakemake's check that outputs are newer than inputs: the ledger needs no dates."""
    from snakemake.dag import DAG

    async def accept(*_: object) -> None:
        pass

    DAG.check_output_mtime = accept


def stop_polling(workflow: Any) -> None:
    """Drop Snakemake's limit on jobs a second, which is meant for a cluster's queue.

    Under a limit each finished job starts another chain of timers. Every chain has the scheduler
    look at all waiting jobs once a second, so its CPU time grows with jobs times minutes.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_JOB_RATE:
        workflow.scheduling_settings.max_jobs_per_timespan = None


def _inputs_by_ledger(rule: Any, state: Ledger) -> Callable[[Any], list[Any]]:
    """Add the trigger file to a job's inputs, which is newer than its outputs if it is stale."""
    from snakemake.io import ancient

    def inputs(wildcards: Any) -> list[Any]:
        values = dict(wildcards.items())
        name = job_name(rule.name, values)
        declared = list(rule.expand_input(values)[0])
        dates = [_date(path) for path in rule.expand_output(values)[0]]
        if state.why_stale(name):
            later = max(time.time(), *dates) + _DATE_RESOLUTION
            if later > _date(_TRIGGER):
                os.utime(_TRIGGER, (later, later))
            return [*declared, _TRIGGER]
        # A copy of the folder has its dates in any order.
        unchanged = [ancient(str(p)) if _date(p) > min(dates) else p for p in declared]
        return [*unchanged, ancient(_TRIGGER)]

    return inputs


def _check_outputs(name: str, outputs: Any) -> None:
    """Refuse what a receipt could not vouch for."""
    from snakemake.io import is_flagged

    for output in outputs:
        path = Path(str(output))
        if path.is_absolute() or ".." in path.parts:
            raise InputError(f"The rule {name} must write inside the project, not {path}.")
        for flag in _FLAGS_WITHOUT_RECEIPT:
            if is_flagged(output, flag):
                raise InputError(
                    f"The rule {name} has a stage, so its outputs must be files that stay. Take "
                    f"{flag}() away, or write it as an ordinary rule."
                )


def _params(rule: Any, wildcards: Mapping[str, str]) -> dict[str, Any]:
    params = {}
    for key, value in rule.params.items():
        if callable(value):
            params[key] = value(SimpleNamespace(**wildcards))
        elif isinstance(value, str):
            params[key] = value.format_map(wildcards)
        else:
            params[key] = value
    return json.loads(json.dumps(params, default=str))  # as they come back from a receipt


def _paths(files: Any) -> list[str]:
    listed = [files] if isinstance(files, str) else files
    return [PurePath(str(path)).as_posix() for path in listed]


def _date(path: str) -> float:
    return Path(path).stat().st_mtime if Path(path).exists() else 0.0
