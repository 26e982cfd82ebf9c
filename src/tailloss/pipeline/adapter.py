"""The one module that touches Snakemake.

It reads the rules that have a `stage`, and has the ledger decide which of their jobs run. Any other
rule is Snakemake's alone. What goes beyond Snakemake's public interface is in `Adapter.__init__`.
"""

import argparse
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial
from pathlib import Path, PurePath
from types import SimpleNamespace
from typing import Any

import snakemake.cli
import snakemake.workflow  # cannot be the first of Snakemake to be imported
from snakemake.dag import DAG
from snakemake.exceptions import InputFunctionException, MissingRuleException, WorkflowError
from snakemake.io import is_flagged
from snakemake.jobs import Reason
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from tailloss.config.loading import read_layer
from tailloss.errors import InputError
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.receipts import Order, job_name
from tailloss.pipeline.run import Run, say, sole_run
from tailloss.pipeline.sources import as_typed
from tailloss.pipeline.workers import JobFailed, run_job, start_server
from tailloss.resources import SHIPPED

_DEFAULT_JOB_RATE = (100, 1)  # jobs, seconds; any other limit is the user's
_FLAGS_WITHOUT_RECEIPT = ("temp", "directory", "pipe", "service")  # no lasting file to check


def call_snakemake(project: Path, targets: Sequence[str], flags: Sequence[str]) -> None:
    """Run the shipped workflow in this process, so that one kill ends both, and then exit."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", type=Path, default=[])
    for path in parser.parse_known_args(flags)[0].configfile:
        read_layer(path)  # Snakemake reads it before the Snakefile, and without limits
    places = ["--snakefile", str(SHIPPED / "Snakefile"), "--directory", str(project)]
    profile = ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    # A flag of its own ends the list of targets, and a later one of the same name wins.
    snakemake.cli.main([*targets, *places, *profile, *flags])


class Adapter:
    """Joins a `Run` to Snakemake's workflow. The Snakefile makes one before its first rule."""

    def __init__(self, workflow: Any, overrides: Mapping[str, Any]) -> None:
        self._workflow = workflow
        self._ledger_of_run: Ledger | None = None
        snakemake.workflow.DAG = self._make_dag
        if not workflow.is_main_process:  # Snakemake reads the Snakefile again on a cluster's node
            self.run = Run.resume()
            return
        with _refusals():
            given = workflow.config_settings
            self.run = Run.configure(
                {**overrides, **as_typed(given.configfiles, given.config or {})}
            )
        # `onsuccess` and `onerror` would miss a run that has nothing to do, or is interrupted.
        workflow.execute = partial(self._supervise, workflow.execute)
        workflow.create_report = partial(self._report_if_current, workflow.create_report)
        workflow.delete_output = partial(self._delete_if_allowed, workflow.delete_output)

    def execute(self, rule: str, wildcards: Any, threads: int) -> None:
        """Run the stage that a rule names in its params. This is the body of every such rule."""
        run_job(self._order(rule, dict(wildcards.items())), threads)

    def prepare_jobs(self) -> None:
        """Start loading the libraries, if jobs of stages are about to run from this process."""
        workflow = self._workflow
        stages = sum(_has_stage(job.rule) for job in workflow.dag.needrun_jobs())
        if stages and workflow.local_exec and workflow.use_threads and not workflow.touch:
            start_server(stages)

    @cached_property
    def _rules(self) -> dict[str, Any]:
        rules = {rule.name: rule for rule in self._workflow.rules if _has_stage(rule)}
        for name, rule in rules.items():
            _check_outputs(name, rule.output)
        return rules

    def _order(self, name: str, wildcards: dict[str, str]) -> Order:
        if name not in self._rules:
            raise WorkflowError(f"The rule {name} calls execute, and has no stage in its params.")
        rule = self._rules[name]
        inputs = rule.expand_input(wildcards)[0]
        outputs = rule.expand_output(wildcards)[0]
        _check_outputs(name, outputs)
        return self.run.order(
            rule=name,
            wildcards=wildcards,
            params={key: _fill_in(value, wildcards) for key, value in rule.params.items()},
            inputs=_paths(inputs),
            named_inputs={key: _paths(files) for key, files in inputs.items()},
            outputs=_paths(outputs),
            logs=_paths(rule.expand_log(wildcards)),
        )

    def _find_order(self, name: str, wildcards: Mapping[str, str]) -> Order | None:
        """Return None for a job that the workflow no longer has, such as a dropped case."""
        if name not in self._rules or set(self._rules[name].wildcard_names) != set(wildcards):
            return None
        try:
            return self._order(name, dict(wildcards))
        except (InputFunctionException, LookupError):
            return None

    def _read_ledger(self) -> Ledger:
        _ = self._rules  # a faulty rule is refused even before it has a receipt
        return Ledger(self._find_order)

    def _make_dag(self, *arguments: Any, **settings: Any) -> DAG:
        """Serve every command, so that --summary and --dag see the jobs as a run would."""
        dag = _LedgerDAG(*arguments, **settings)
        if self._workflow.is_main_process:  # a node runs what it is told to
            with _refusals():
                dag.ledger = self._ledger_of_run or self._read_ledger()
        return dag

    def _supervise(self, execute: Callable[..., Any], **settings: Any) -> None:
        executor = settings["executor_plugin"].common_settings
        with _refusals():
            self.run.protect_user_results()
            if executor.dryrun_exec:
                execute(**settings)
            elif executor.touch_exec:
                with sole_run(), _brief_console(self._workflow):
                    execute(**settings)
                if stale := self._read_ledger().describe_stale():
                    say(f"Warning: --touch only sets dates, and the next run redoes {stale}.")
            else:
                has_ordinary = any(r.output and not _has_stage(r) for r in self._workflow.rules)
                if not (executor.non_local_exec or has_ordinary):
                    _stop_polling(self._workflow.scheduling_settings)
                make_jobs = partial(self._make_jobs, partial(execute, **settings))
                self.run.supervise(self._read_ledger, make_jobs)

    def _make_jobs(self, execute: Callable[[], None], ledger: Ledger) -> dict[str, bool]:
        self._ledger_of_run = ledger
        try:
            with _brief_console(self._workflow):
                execute()
        finally:
            self._ledger_of_run = None
        dag = self._workflow.dag
        return {_name(job): dag.finished(job) for job in dag.jobs}

    def _report_if_current(self, create_report: Callable[..., None], **settings: Any) -> None:
        """Keep --report from showing old tables under new settings."""
        with _refusals():
            if stale := self._read_ledger().describe_stale():
                raise InputError(
                    f"The report would hold results that are out of date: {stale}. Run the "
                    "workflow first, or give --report the settings of the last run."
                )
        create_report(**settings)

    def _delete_if_allowed(self, delete: Callable[..., None], **settings: Any) -> None:
        """Guard --delete-all-output as a run is guarded."""
        with _refusals(), nullcontext() if settings["dryrun"] else sole_run():
            self.run.protect_user_results()
            delete(**settings)


class _LedgerDAG(DAG):
    """Snakemake's graph of jobs, in which no date counts for a job with a stage."""

    ledger: Ledger | None = None

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        self._ledger_reasons: dict[Any, _LedgerReason] = {}
        super().__init__(*arguments, **settings)

    def reason(self, job: Any) -> Reason:
        if self.ledger is None or not _has_stage(job.rule):
            return super().reason(job)
        if job not in self._ledger_reasons:
            self._ledger_reasons[job] = _LedgerReason(self.ledger.why_stale(_name(job)))
        return self._ledger_reasons[job]

    async def check_output_mtime(self, job: Any, *arguments: Any) -> None:
        if not _has_stage(job.rule):  # it fails a job that has an input dated in the future
            await super().check_output_mtime(job, *arguments)


class _LedgerReason(Reason):
    """Why a job with a stage must run. It is false if the job need not."""

    def __init__(self, why_stale: str) -> None:
        super().__init__()
        self._why_stale = why_stale

    def __bool__(self) -> bool:
        # The ledger sees neither --forcerun, nor an ordinary rule upstream, nor the rule's body.
        unseen = self.forced or self.updated_input_run or self.missing_output or self.code_changed
        return bool(self._why_stale or unseen) and not self.finished

    def __str__(self) -> str:
        return self._why_stale or super().__str__()

    def get_names(self) -> Iterable[str]:
        return ["not current by the ledger"] if self._why_stale else super().get_names()

    def clear(self) -> None:
        super().clear()
        self._why_stale = ""


class _LineAJob(logging.Filter):
    """Lets warnings and errors through, and prints one line for each job that starts."""

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._workflow = workflow
        self._started = 0
        self._explained: set[int | None] = set()  # the jobs whose stage has failed

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        event = details.get("event")
        if event == LogEvent.JOB_INFO and details["output"]:
            jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
            total = str(sum(1 for job in jobs if job.output))
            self._started += 1
            words = [details["rule_name"], *dict(details["wildcards"].items()).values()]
            say(f"[{self._started:>{len(total)}}/{total}] {' '.join(words)}")
        if record.levelno < logging.ERROR:
            return record.levelno >= logging.WARNING
        # A stage has said itself what went wrong, and Snakemake's closing remarks add nothing.
        if isinstance(getattr(sys.exception(), "__context__", None), JobFailed):
            self._explained.add(details.get("jobid"))
            return False
        if event == LogEvent.JOB_ERROR:  # some versions repeat it at the end
            return details["jobid"] not in self._explained
        return event is not None or not self._explained


@contextmanager
def _brief_console(workflow: Any) -> Iterator[None]:
    """Shorten what is printed, unless a flag asks for all. Log files and plugins get it all."""
    if workflow.output_settings.printshellcmds or workflow.output_settings.verbose:
        yield
        return
    for handler in logger.handlers:
        is_stream = isinstance(handler, logging.StreamHandler)
        if is_stream and not isinstance(handler, logging.FileHandler):
            handler.addFilter(_LineAJob(workflow))
    yield
    if not len(workflow.dag):
        say("Nothing to be done: all that was asked for is up to date.")


@contextmanager
def _refusals() -> Iterator[None]:
    """End with a message alone, which Snakemake would wrap in a traceback."""
    try:
        yield
    except MissingRuleException as error:
        unknown = str(error).partition(" (if you use")[0]
        say(f"Error: {unknown}. A target is a study, a stage, a table or a result's path.")
        raise SystemExit(2) from None
    except (InputError, OSError) as error:
        say(f"Error: {error}")
        raise SystemExit(2) from None


def _stop_polling(scheduling: Any) -> None:
    """Drop the default limit on jobs a second, which is meant for a cluster. No profile can.

    Under a limit each finished job starts another chain of timers. Every chain has the scheduler
    look at all waiting jobs once a second, so its CPU time grows with jobs times minutes.
    """
    limit = scheduling.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_JOB_RATE:
        scheduling.max_jobs_per_timespan = None


def _check_outputs(name: str, outputs: Any) -> None:
    """Refuse what a receipt could not vouch for."""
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


def _has_stage(rule: Any) -> bool:
    return "stage" in dict(rule.params.items())


def _name(job: Any) -> str:
    return job_name(job.rule.name, job.wildcards_dict)


def _fill_in(param: Any, wildcards: Mapping[str, str]) -> Any:
    if callable(param):
        return param(SimpleNamespace(**wildcards))
    return param.format_map(wildcards) if isinstance(param, str) else param


def _paths(files: Any) -> list[str]:
    listed = [files] if isinstance(files, str) else files
    return [PurePath(str(path)).as_posix() for path in listed]
