"""All that tailloss changes in a Snakemake workflow, for one project or for several modules."""

import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from functools import partial
from typing import Any, Self

import snakemake.benchmark
import snakemake.workflow

from tailloss.errors import InputError
from tailloss.pipeline import archive
from tailloss.pipeline.adapter.console import brief_console, refusals
from tailloss.pipeline.adapter.graph import LedgerDAG
from tailloss.pipeline.adapter.rules import Project, has_stage, name_of
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.run import say, sole_run
from tailloss.pipeline.workers import run_job, start_server

_DEFAULT_JOB_RATE = (100, 1)  # jobs, seconds; any other limit is the user's

_snakemakes_benchmarked = snakemake.benchmark.benchmarked
_last_job = threading.local()  # the `usage` of the job that a thread has just run


class Supervisor:
    """Wraps the steps of a workflow that concern the jobs with a stage."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._projects: list[Project] = []
        self._ledgers: dict[Project, Ledger] = {}  # while a run is under way
        snakemake.workflow.DAG = self._make_dag
        snakemake.benchmark.benchmarked = _benchmarked
        if workflow.is_main_process:
            # `onsuccess` and `onerror` would miss a run that has nothing to do, or is interrupted.
            workflow.execute = partial(self._supervise, workflow.execute)
            workflow.create_report = partial(self._report_if_current, workflow.create_report)
            workflow.delete_output = partial(self._delete_if_allowed, workflow.delete_output)

    @classmethod
    def of(cls, workflow: Any) -> Self:
        """Return the workflow's one supervisor."""
        if "tailloss" not in vars(workflow):
            workflow.tailloss = cls(workflow)
        return workflow.tailloss

    def add(self, project: Project) -> Project:
        """Take a project on. Snakemake reads a module again for each `use rule`."""
        for known in self._projects:
            if known.run == project.run:
                return known
            if known.run.project == project.run.project:
                raise InputError(
                    f"Two modules with different settings would write to {known.run.project}. Give "
                    "each a prefix of its own."
                )
        self._projects.append(project)
        return project

    def execute(self, project: Project, rule: str, wildcards: dict[str, str], threads: int) -> None:
        """Run a job, unless its inputs have come out as they were for an earlier result."""
        order = project.order(rule, wildcards)
        folder = project.run.project
        if earlier := archive.offered(order, folder):
            archive.put_back(order, earlier, folder)
        else:
            _last_job.usage = run_job(order, threads, folder)

    def _make_dag(self, *arguments: Any, **settings: Any) -> LedgerDAG:
        """Serve every command, so that --summary and --dag see the jobs as a run would."""
        dag = LedgerDAG(*arguments, **settings)
        if not self._workflow.is_main_process:  # a node runs what it is told to
            return dag
        ledgers = self._ledgers or self._read_ledgers()
        returning: set[str] = set()
        for project, ledger in () if self._ledgers else ledgers.items():
            with project.run.inside():
                returning |= ledger.recoverable().keys()
        by_rule = {rule: ledger for project, ledger in ledgers.items() for rule in project.rules}

        def judge(job: Any) -> str | None:
            name = name_of(job)
            return None if name in returning else by_rule[job.rule.name].why_stale(name)

        dag.judge = judge
        return dag

    def _read_ledgers(self) -> dict[Project, Ledger]:
        ledgers = {}
        for project in self._projects:
            with refusals(), project.run.inside():
                ledgers[project] = project.read_ledger()
        return ledgers

    def _describe_stale(self) -> str:
        described = []
        for project, ledger in self._read_ledgers().items():
            with project.run.inside():
                described.append(ledger.describe_stale())
        return "; ".join(filter(None, described))

    def _supervise(self, execute: Callable[..., Any], **settings: Any) -> None:
        workflow = self._workflow
        executor = settings["executor_plugin"].common_settings
        with refusals():
            for project in self._projects:
                project.run.protect_user_results()
            if executor.dryrun_exec:
                execute(**settings)
            elif executor.touch_exec:
                with self._locked(), self._console():
                    execute(**settings)
                if stale := self._describe_stale():
                    say(f"Warning: --touch only sets dates, and the next run redoes {stale}.")
            else:
                has_ordinary = any(r.output and not has_stage(r) for r in workflow.rules)
                if not (executor.non_local_exec or has_ordinary):
                    _stop_polling(workflow.scheduling_settings)
                workflow._onstart = partial(self._before_jobs, workflow._onstart)
                with self._supervised(), self._console():
                    execute(**settings)

    @contextmanager
    def _supervised(self) -> Iterator[None]:
        token = uuid.uuid4().hex
        with ExitStack() as stack:
            stack.callback(self._ledgers.clear)
            for project in self._projects:
                needed = partial(self._needed, project)
                supervised = project.run.supervised(project.read_ledger, needed, token)
                self._ledgers[project] = stack.enter_context(supervised)
            yield

    def _needed(self, project: Project) -> dict[str, bool]:
        dag = self._workflow.dag
        return {
            name_of(job): dag.finished(job) for job in dag.jobs if job.rule.name in project.rules
        }

    def _before_jobs(self, onstart: Callable[..., None], *arguments: Any) -> None:
        """Start loading the libraries, and offer each job the results that might spare it."""
        workflow = self._workflow
        jobs = [job for job in workflow.dag.needrun_jobs() if has_stage(job.rule)]
        if jobs and workflow.local_exec and workflow.use_threads:
            start_server(len(jobs))
        for project, ledger in self._ledgers.items():
            offers = {}
            with project.run.inside():
                for job in (job for job in jobs if job.rule.name in project.rules):
                    name = name_of(job)
                    reason = workflow.dag.reason(job)
                    if reason.forced or reason.code_changed:
                        archive.forget(name)
                    elif not job.rule.benchmark:
                        if name in ledger.current:  # it follows an ordinary or a forced rule
                            archive.keep(name, ledger.current[name])
                        offers[name] = ledger.earlier_results(
                            project.order(job.rule.name, job.wildcards_dict)
                        )
                archive.offer(offers)
        onstart(*arguments)

    def _console(self) -> Any:
        """A workflow that has ours as a module keeps Snakemake's own account."""
        (project, *_) = self._projects

        def is_spared(rule: str, wildcards: Mapping[str, str]) -> bool:
            if rule not in project.rules:
                return False
            return bool(archive.offered(project.order(rule, wildcards), project.run.project))

        return nullcontext() if project.is_module else brief_console(self._workflow, is_spared)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with ExitStack() as stack:
            for project in self._projects:
                stack.enter_context(sole_run(project.run.project))
            yield

    def _report_if_current(self, create_report: Callable[..., None], **settings: Any) -> None:
        """Keep --report from showing old tables under new settings."""
        with refusals():
            if stale := self._describe_stale():
                raise InputError(
                    f"The report would hold results that are out of date: {stale}. Run the "
                    "workflow first, or give --report the settings of the last run."
                )
        create_report(**settings)

    def _delete_if_allowed(self, delete: Callable[..., None], **settings: Any) -> None:
        """Guard --delete-all-output as a run is guarded, and let it reach the archive."""
        with refusals(), nullcontext() if settings["dryrun"] else self._locked():
            for project in self._projects:
                project.run.protect_user_results()
            delete(**settings)
            for project in () if settings["dryrun"] or settings["only_temp"] else self._projects:
                with project.run.inside():
                    archive.clear()


@contextmanager
def _benchmarked(*arguments: Any, **settings: Any) -> Iterator[Any]:
    """Put a stage's own process in its `benchmark:` file. Snakemake would sample all of ours."""
    _last_job.usage = None
    with _snakemakes_benchmarked(*arguments, **settings) as record:
        yield record
    if usage := _last_job.usage:
        record.cpu_time, record.max_rss = usage
        record.cpu_usage = 100 * usage.cpu_seconds
        record.max_vms = record.max_uss = record.max_pss = record.io_in = record.io_out = None
        record.data_collected = True


def _stop_polling(scheduling: Any) -> None:
    """Drop the default limit on jobs a second, which is meant for a cluster. No profile can.

    Under a limit each finished job starts another chain of timers. Every chain has the scheduler
    look at all waiting jobs once a second, so its CPU time grows with jobs times minutes.
    """
    limit = scheduling.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_JOB_RATE:
        scheduling.max_jobs_per_timespan = None
