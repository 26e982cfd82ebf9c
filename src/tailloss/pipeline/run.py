"""One run of the workflow, as the Snakefile sees it."""

import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cached_property, partial, reduce
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tailloss.config.schema import Config
from tailloss.errors import InputError, first_few
from tailloss.pipeline import console, housekeeping, receipts
from tailloss.pipeline.layout import OUTDATED, RESULTS, STATE
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.order import job_name
from tailloss.pipeline.provenance import recorded_origin, write_provenance
from tailloss.pipeline.rules import Rules, allow_future_dates, stop_polling
from tailloss.pipeline.sources import project_config, resolve
from tailloss.pipeline.workers import Workers
from tailloss.present.table import Origin
from tailloss.storage import write_text


class Run:
    """The config of a run, the words that its rules use, and what happens before and after them."""

    def __init__(self, workflow: Any, overrides: Mapping[str, Any]) -> None:
        self._workflow = workflow
        self._workers = Workers()
        self._marked = False
        self.origin: Origin
        allow_future_dates()
        if workflow.is_main_process:
            with _refusals():
                self.config, self.origin = resolve(project_config(overrides), Path())
            # Snakemake's handlers would miss a run that has nothing to do, or is interrupted.
            workflow.execute = partial(self._supervise, workflow.execute)
            workflow.summary = partial(self._show, workflow.summary)
            workflow.printdag = partial(self._show, workflow.printdag)
            workflow.list_changes = partial(self._show, workflow.list_changes)
            workflow.create_report = partial(self._pack, workflow.create_report)
            workflow.delete_output = partial(self._delete, workflow.delete_output)
        else:  # Snakemake reads the Snakefile again on a cluster's node
            stored = json.loads(receipts.CONFIG.read_bytes())
            self.config = Config.model_validate(stored["config"])
            self.origin = stored["origin"]

    def files(self, kind: str) -> list[str]:
        """List the files of `inputs.<kind>`, for a rule's input."""
        return [path.as_posix() for path in self.config.inputs.paths(kind)]

    def settings(self, *keys: str) -> dict[str, Any]:
        """Take a slice of the config, such as "alpha" and "pca.start", for a rule's params."""
        try:
            return {key: reduce(dict.__getitem__, key.split("."), self._settings) for key in keys}
        except KeyError as error:
            raise LookupError(f"The config has no key {error}, of {', '.join(keys)}.") from None

    def execute(self, rule: str, wildcards: Any, threads: int) -> None:
        """Run the stage that a rule names in its params. This is the body of every such rule."""
        self._workers.run(self._rules.order(rule, dict(wildcards.items())), threads)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        settings = self.config.model_dump(mode="json")
        # Results name a file and not its folder, which may change.
        settings["inputs"] = {
            kind: [Path(path).name for path in paths] for kind, paths in self.config.inputs
        }
        return settings

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self._workflow, self.origin, self.files, self.settings("csv_for_excel"))

    def _supervise(self, execute: Callable[..., Any], **settings: Any) -> None:
        with _refusals():
            self._protect_user_results()
            executor = settings["executor_plugin"].common_settings
            if self._workflow.output_settings.dryrun:
                self._plan()
                execute(**settings)
                return
            if executor.touch_exec:
                self._touch(partial(execute, **settings))
                return
            if not executor.non_local_exec:
                stop_polling(self._workflow)
            with _sole_run():
                self._begin()
                try:
                    housekeeping.back_up(self._before)
                    execute(**settings)
                except BaseException:
                    self._fail()
                    raise
                finally:
                    self._workers.end()
                self._conclude()

    def _touch(self, touch: Callable[[], None]) -> None:
        """Set dates, which settles ordinary rules. A stage's stale result stays stale."""
        with _sole_run():
            self._plan()  # or Snakemake would record other inputs than a run has, and redo all
            touch()
        if stale := self._stale_results():
            console.say(f"Warning: --touch only sets dates, and the next run redoes {stale}.")

    def _show(self, show: Callable[..., None], *arguments: Any, **settings: Any) -> None:
        """Have --summary, --dag and --list-changes see the jobs as a run would."""
        with _refusals():
            self._rules.follow(Ledger(self._rules.find_order))
        show(*arguments, **settings)

    def _pack(self, create_report: Callable[..., None], **settings: Any) -> None:
        """Keep --report from showing old tables under new settings."""
        with _refusals():
            if stale := self._stale_results():
                raise InputError(
                    f"The report would hold results that are out of date: {stale}. Run the "
                    "workflow first, or give --report the settings of the last run."
                )
        create_report(**settings)

    def _delete(self, delete: Callable[..., None], only_temp: bool, dryrun: bool) -> None:
        """Guard --delete-all-output as a run is guarded."""
        with _refusals(), nullcontext() if dryrun else _sole_run():
            self._protect_user_results()
            delete(only_temp=only_temp, dryrun=dryrun)

    def _stale_results(self) -> str:
        """Name the jobs whose files exist and no longer hold, and why. "" if there are none."""
        state = Ledger(self._rules.find_order)
        files = {path.as_posix() for path in state.stale_files()}
        names = [name for name, job in state.receipts.items() if files & job.outputs.keys()]
        return f"{first_few(names, 3)} ({state.why_stale(names[0])})" if names else ""

    def _plan(self) -> Ledger:
        state = Ledger(self._rules.find_order)
        self._rules.follow(state)
        console.report_progress(self._workflow, state)
        return state

    def _begin(self) -> None:
        receipts.disown_earlier_jobs()
        housekeeping.restore_lost()
        stored = {"origin": self.origin, "config": self.config.model_dump(mode="json")}
        write_text(receipts.CONFIG, json.dumps(stored))
        self._before = self._plan()
        self._marked = housekeeping.is_marked()
        housekeeping.mark_stale(self._before)

    def _fail(self) -> None:
        housekeeping.restore_lost()
        state = Ledger(self._rules.find_order)
        if self._marked or state.stale_files() or state.receipts != self._before.receipts:
            housekeeping.mark_stale(state)
        else:  # nothing has happened, as after a mistyped target
            housekeeping.unmark()
        if receipts.REFUSAL.exists():
            raise InputError(receipts.REFUSAL.read_text("utf-8"))

    def _conclude(self) -> None:
        state = Ledger(self._rules.find_order)
        dag = self._workflow.dag
        wanted = {job_name(job.rule.name, job.wildcards_dict): job for job in dag.jobs}
        done = {name for name, job in wanted.items() if dag.finished(job)}
        done.update(wanted.keys() & self._before.current.keys())
        if spoilt := [name for name in state.receipts if name in done and state.why_stale(name)]:
            housekeeping.mark_stale(state)
            raise InputError(
                f"Something changed during the run, so {first_few(spoilt, 3)} must run again "
                f"({state.why_stale(spoilt[0])}). Repeat the command."
            )
        if recorded_origin() not in (None, self.origin):
            shutil.rmtree(OUTDATED, ignore_errors=True)
        write_provenance(self.config, self.origin, state)
        housekeeping.tidy(state, self.origin)
        console.report_results(state, wanted, self.origin)

    def _protect_user_results(self) -> None:
        origins = {recorded_origin(), *(job.origin for job in receipts.read_receipts().values())}
        if self.origin == "stand-in" and "user" in origins and not self.config.overwrite:
            raise InputError(
                f"{Path(RESULTS).resolve()} holds results from your own files, and no input is "
                "given now, so the synthetic stand-in would replace them. Give your files again, "
                "use another folder, or allow it with --overwrite (for snakemake: --config "
                "overwrite=true)."
            )


@contextmanager
def _sole_run() -> Iterator[None]:
    """Hold a lock that the system frees when the process ends, however it does."""
    Path(STATE).mkdir(parents=True, exist_ok=True)
    lock = FileLock(Path(STATE, "run.lock").resolve())
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another run is already using {Path.cwd()}. Wait for it to end, or use another folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _refusals() -> Iterator[None]:
    """End with a message alone, which Snakemake would wrap in a traceback."""
    from snakemake.exceptions import MissingRuleException

    try:
        yield
    except MissingRuleException as error:
        unknown = str(error).partition(" (if you use")[0]
        console.say(f"Error: {unknown}. A target is a study, a stage, a table or a result's path.")
        raise SystemExit(2) from None
    except (InputError, OSError) as error:
        console.say(f"Error: {error}")
        raise SystemExit(2) from None
