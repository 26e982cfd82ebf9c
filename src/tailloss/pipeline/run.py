"""One run of the workflow: its config, and what happens before and after its jobs."""

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, reduce
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from tailloss.config.schema import Config
from tailloss.errors import InputError, first_few
from tailloss.pipeline import housekeeping, receipts
from tailloss.pipeline.digests import file_digest, json_digest, versions
from tailloss.pipeline.layout import OUTDATED, PROVENANCE, RESULTS, STATE, log_file
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.receipts import Order, job_name
from tailloss.pipeline.sources import project_config, resolve
from tailloss.present.table import ORIGIN_NOTES, Origin
from tailloss.storage import FORMAT_VERSION, write_text
from tailloss.text import printable


@dataclass(frozen=True)
class Run:
    """The settings of a run, and whose data it uses. The project is the working folder."""

    config: Config
    origin: Origin

    @classmethod
    def configure(cls, overrides: Mapping[str, Any]) -> Self:
        """Read the project's config, with the values of Snakemake's --config on top."""
        return cls(*resolve(project_config(overrides), Path()))

    @classmethod
    def resume(cls) -> Self:
        """Take up the run that is under way in another process."""
        stored = json.loads(receipts.CONFIG.read_bytes())
        return cls(Config.model_validate(stored["config"]), stored["origin"])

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
        origins = {_recorded_origin(), *(job.origin for job in receipts.read_receipts().values())}
        if self.origin == "stand-in" and "user" in origins and not self.config.overwrite:
            raise InputError(
                f"{Path(RESULTS).resolve()} holds results from your own files, and no input is "
                "given now, so the synthetic stand-in would replace them. Give your files again, "
                "use another folder, or allow it with --overwrite (for snakemake: --config "
                "overwrite=true)."
            )

    def supervise(
        self, read_ledger: Callable[[], Ledger], make_jobs: Callable[[Ledger], dict[str, bool]]
    ) -> None:
        """Have the stale jobs made, so that no result is lost or passes as current if they fail.

        `make_jobs` returns the name of each job that the targets need, and whether it has just run.
        """
        with sole_run():
            receipts.disown_earlier_jobs()
            housekeeping.restore_lost()
            stored = {"origin": self.origin, "config": self.config.model_dump(mode="json")}
            write_text(receipts.CONFIG, json.dumps(stored))
            before = read_ledger()
            was_marked = housekeeping.is_marked()
            housekeeping.mark_stale(before)
            try:
                housekeeping.back_up(before)
                needed = make_jobs(before)
            except BaseException:
                housekeeping.restore_lost()
                after = read_ledger()
                if was_marked or after.stale_files() or after.receipts != before.receipts:
                    housekeeping.mark_stale(after)
                else:  # nothing has happened, as after a mistyped target
                    housekeeping.unmark()
                if receipts.REFUSAL.exists():
                    raise InputError(receipts.REFUSAL.read_text("utf-8")) from None
                raise
            after = read_ledger()
            _check_current(after, {n for n, ran in needed.items() if ran or n in before.current})
            if _recorded_origin() not in (None, self.origin):
                shutil.rmtree(OUTDATED, ignore_errors=True)
            self._write_provenance(after)
            housekeeping.tidy(after, self.origin)
            self._say_results(after, needed)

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
def sole_run() -> Iterator[None]:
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
