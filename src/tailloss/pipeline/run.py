"""One run of the workflow: its config, and what happens before and after its jobs."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, chdir, contextmanager
from dataclasses import dataclass
from functools import cached_property, reduce
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from tailloss.config.schema import Config
from tailloss.errors import InputError, first_few
from tailloss.pipeline import archive, housekeeping, receipts
from tailloss.pipeline.digests import file_digest, json_digest, versions
from tailloss.pipeline.layout import OUTDATED, PROVENANCE, RESULTS, STATE, log_file
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.receipts import Order, job_name
from tailloss.pipeline.sources import resolve
from tailloss.present.table import ORIGIN_NOTES, Origin
from tailloss.start_up import scratch_folder
from tailloss.storage import FORMAT_VERSION, write_text
from tailloss.text import printable


@dataclass(frozen=True)
class Run:
    """The settings of a run, whose data it uses, and the folder that its `results` are in."""

    config: Config
    origin: Origin
    project: Path

    @classmethod
    def configure(cls, config: Config, project: Path) -> Self:
        """Check the files that a config names, and fill in the stand-in's."""
        return cls(*resolve(config, project), project)

    @classmethod
    def resume(cls, project: Path) -> Self:
        """Take up the run that is under way in another process."""
        stored = json.loads((project / receipts.CONFIG).read_bytes())
        return cls(Config.model_validate(stored["config"]), stored["origin"], project)

    def inside(self) -> AbstractContextManager[None]:
        """Work in the project's folder. Until a module's folder exists, an empty one stands in."""
        return chdir(self.project if self.project.is_dir() else scratch_folder())

    def files(self, kind: str) -> list[str]:
        """List the files of `inputs.<kind>`, for a rule's input."""
        return [path.as_posix() for path in self.config.inputs.paths(kind)]

    def settings(self, *keys: str) -> dict[str, Any]:
        """Take a slice of the config, such as "alpha" and "pca.start", for a rule's params."""
        try:
            return {key: reduce(dict.__getitem__, key.split("."), self._settings) for key in keys}
        except KeyError as error:
            raise LookupError(f"The config has no key {error}, of {', '.join(keys)}.") from None

    def order(
        self,
        *,
        rule: str,
        wildcards: dict[str, str],
        params: Mapping[str, Any],
        inputs: list[str],
        named_inputs: dict[str, list[str]],
        outputs: list[str],
        logs: list[str],
    ) -> Order:
        """Complete what a rule declares for one job."""
        # The values are compared with those that come back from a receipt.
        stored = json.loads(json.dumps({"config": {}, **params}, default=str))
        # A file that the job's settings name is watched even if the rule forgets to list it.
        kinds = [key.partition(".")[2] for key in stored["config"] if key.startswith("inputs.")]
        raw_files = [path for kind in kinds for path in self.files(kind)]
        if any(path.endswith(".csv") for path in outputs):
            stored["config"] |= self.settings("csv_for_excel")
        if any(path.endswith(".png") for path in outputs):
            stored["config"] |= self.settings("figures")
        return Order(
            rule=rule,
            wildcards=wildcards,
            origin=stored.pop("origin", self.origin),
            params=stored,
            inputs=list(dict.fromkeys([*inputs, *raw_files])),
            named_inputs=named_inputs,
            outputs=outputs,
            log=logs[0] if logs else log_file(job_name(rule, wildcards)),
        )

    def protect_user_results(self) -> None:
        """Refuse to put the stand-in's results over those from the user's files, unasked."""
        with self.inside():
            origins = {_recorded_origin(), *(r.origin for r in receipts.read_receipts().values())}
        if self.origin == "stand-in" and "user" in origins and not self.config.overwrite:
            raise InputError(
                f"{self.project / RESULTS} holds results from your own files, and no input is "
                "given now, so the synthetic stand-in would replace them. Give your files again, "
                "use another folder, or allow it with --overwrite (for snakemake: --config "
                "overwrite=true)."
            )

    @contextmanager
    def supervised(
        self, read_ledger: Callable[[], Ledger], needed: Callable[[], dict[str, bool]], token: str
    ) -> Iterator[Ledger]:
        """Stand by while the stale jobs run, so that no result is lost or passes as current.

        `needed` then names each job that the targets need, and says whether it has just run.
        """
        with sole_run(self.project):
            with self.inside():
                receipts.disown_earlier_jobs(token)
                housekeeping.restore_lost()
                archive.offer({})
                stored = {"origin": self.origin, "config": self.config.model_dump(mode="json")}
                write_text(receipts.CONFIG, json.dumps(stored))
                before = read_ledger()
                was_marked = housekeeping.is_marked()
                housekeeping.mark_stale(before)
            try:
                with self.inside():
                    housekeeping.back_up(before)
                    planned = read_ledger() if _recover(before) else before
                yield planned
            except BaseException:
                with self.inside():
                    _after_failure(before, read_ledger, was_marked)
                raise
            with self.inside():
                after = read_ledger()
                jobs = needed()
                _check_current(after, {n for n, ran in jobs.items() if ran or n in planned.current})
                if _recorded_origin() not in (None, self.origin):
                    shutil.rmtree(OUTDATED, ignore_errors=True)
                    shutil.rmtree(archive.MEMOS, ignore_errors=True)
                self._write_provenance(after)
                housekeeping.tidy(after, self.origin)
                self._say_results(after, jobs)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        settings = self.config.model_dump(mode="json")
        # Results name a file and not its folder, which may change.
        settings["inputs"] = {
            kind: [Path(path).name for path in paths] for kind, paths in self.config.inputs
        }
        return settings

    def _write_provenance(self, ledger: Ledger) -> None:
        """Record the digests of the inputs and the code, the config, the seed and the versions."""
        config = self.config
        inputs = {
            kind: [{"name": p.name, "sha256": file_digest(p)} for p in config.inputs.paths(kind)]
            for kind, files in config.inputs
            if files
        }
        code: dict[str, dict[str, str | None]] = {}
        for receipt in ledger.current.values():
            code.setdefault(receipt.rule, {}).update(receipt.code)
        record = {
            "format_version": FORMAT_VERSION,
            "data": self.origin,
            "note": ORIGIN_NOTES[self.origin],
            "inputs": inputs,
            "seeds": {"seed": config.seed},
            "config": config.model_dump(mode="json", exclude={"inputs", "overwrite"}),
            "versions": versions() | {"snakemake": metadata.version("snakemake")},
            "code": {rule: json_digest(sorted(files.items())) for rule, files in code.items()},
        }
        text = json.dumps(record, indent=2) + "\n"
        path = Path(PROVENANCE)
        if not path.exists() or path.read_bytes() != text.encode():
            write_text(path, text)

    def _say_results(self, ledger: Ledger, needed: Iterable[str]) -> None:
        """Print the headline numbers of the `needed` jobs, and where to read on."""
        jobs = [ledger.current[name] for name in sorted(needed) if name in ledger.current]
        for headline in dict.fromkeys(job.headline for job in jobs if job.headline):
            say(f"\n{headline}")
        _say_not_computed(row for job in jobs for row in job.not_computed)
        say(f"\nResults are in {Path(RESULTS).resolve()}. {ORIGIN_NOTES[self.origin]}")
        if Path(OUTDATED).exists():
            say(f"Files that no longer hold are kept in {OUTDATED}.")
        for path in (Path(output) for job in jobs for output in job.outputs):
            if path.name == "report.html":
                say(f"Report: {path.resolve()}")


def say(text: str) -> None:
    """Print a message where Snakemake prints its own."""
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def sole_run(project: Path) -> Iterator[None]:
    """Hold a lock that the system frees when the process ends, however it does."""
    (project / STATE).mkdir(parents=True, exist_ok=True)
    lock = FileLock(project / STATE / "run.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another run is already using {project}. Wait for it to end, or use another folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _recover(ledger: Ledger) -> bool:
    """Put back the earlier results that hold again. Tell whether there were any."""
    found = ledger.recoverable()
    for order, receipt in found.values():
        if receipt is not ledger.receipts.get(order.name):
            archive.put_back(order, receipt)
    if found:
        say(f"Earlier results hold again for {len(found):,} job{'s' * (len(found) > 1)}.")
    return bool(found)


def _after_failure(before: Ledger, read_ledger: Callable[[], Ledger], was_marked: bool) -> None:
    housekeeping.restore_lost()
    after = read_ledger()
    if was_marked or after.stale_files() or after.receipts != before.receipts:
        housekeeping.mark_stale(after)
    else:  # nothing has happened, as after a mistyped target
        housekeeping.unmark()
    if receipts.REFUSAL.exists():
        raise InputError(receipts.REFUSAL.read_text("utf-8")) from None


def _say_not_computed(rows: Iterable[list[str]]) -> None:
    """Name the rows of tables that have no figures, under each reason."""
    by_reason: dict[str, dict[str, list[str]]] = {}
    for table, row, reason in rows:
        by_reason.setdefault(reason, {}).setdefault(table, []).append(row)
    if by_reason:
        say("\nThese rows were not computed:")
    for reason, tables in by_reason.items():
        named = (
            f"{table} ({first_few(filter(None, rows), 8) or 'all'})"
            for table, rows in tables.items()
        )
        say(f"  {'; '.join(named)}: {reason}.")


def _check_current(ledger: Ledger, done: set[str]) -> None:
    if spoilt := [name for name in ledger.receipts if name in done and ledger.why_stale(name)]:
        housekeeping.mark_stale(ledger)
        raise InputError(
            f"Something changed during the run, so {first_few(spoilt, 3)} must run again "
            f"({ledger.why_stale(spoilt[0])}). Repeat the command."
        )


def _recorded_origin() -> str | None:
    """Return whose data the last good run used, if there was one."""
    try:
        return json.loads(Path(PROVENANCE).read_bytes())["data"]
    except (OSError, ValueError, KeyError):
        return None
