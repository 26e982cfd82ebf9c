"""One run of the workflow, as the Snakefile sees it."""

import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from tailloss.config.loading import load_config, read_layer
from tailloss.config.schema import Config
from tailloss.errors import InputError
from tailloss.pipeline import ledger
from tailloss.pipeline.digests import code_digest, file_digest, json_digest, versions
from tailloss.pipeline.layout import OUTDATED, PROVENANCE, RESULTS, STATE, WARNING
from tailloss.pipeline.sources import resolve
from tailloss.resources import PUBLIC, PUBLISHED, SHIPPED
from tailloss.storage import FORMAT_VERSION, write_text
from tailloss.tables.table import ORIGIN_NOTES, Origin

LAYERS_VARIABLE = "TAILLOSS_LAYERS"  # how `tailloss run` hands its flags over, as JSON

_DATA = {"public": PUBLIC, "published": PUBLISHED}


class Run:
    """Rules name their jobs through `job`, in an order in which they can run. Then call `plan`."""

    def __init__(self, overrides: Mapping[str, Any], leads: bool) -> None:
        """`leads` is false where Snakemake reads the Snakefile again on a cluster's node."""
        self._leads = leads
        self._jobs: dict[str, ledger.Record] = {}
        self.origin: Origin
        if not leads:
            stored = json.loads(ledger.CONFIG.read_bytes())
            self.config, self.origin = Config.model_validate(stored["config"]), stored["origin"]
            return
        with _refusals():
            self.config, self.origin = resolve(_load(overrides), Path())
            self._lock()
            self._protect_user_results()
            self._settings = self.config.model_dump(mode="json")
            self._settings["inputs"] = {
                kind: [
                    {"name": p.name, "sha256": file_digest(p)}
                    for p in self.config.inputs.paths(kind)
                ]
                for kind in self._settings["inputs"]
            }

    def job(
        self,
        script: str,
        uses: Sequence[str] = (),
        data: Sequence[str] = (),
        origin: Origin | None = None,
        **task: Any,
    ) -> str:
        """Register the job of `scripts/<script>.py`, and return its settings file.

        The job sees only the config keys in `uses`. `data` names the shipped folders that it reads,
        and `task` holds any further arguments.
        """
        return self.jobs(script, "", {"": task}, uses, data, origin)

    def jobs(
        self,
        script: str,
        wildcards: str,
        tasks: Mapping[str, Mapping[str, Any]],
        uses: Sequence[str] = (),
        data: Sequence[str] = (),
        origin: Origin | None = None,
    ) -> str:
        """The same for a rule with `wildcards`: `tasks` has an entry for each of their values."""
        if self._leads:
            files = sorted(path for folder in data for path in _DATA[folder].rglob("*.csv"))
            shared = {
                "script": script,
                "origin": origin or self.origin,
                "uses": {
                    key: reduce(dict.__getitem__, key.split("."), self._settings) for key in uses
                },
                "code": code_digest(SHIPPED / "scripts" / f"{script}.py"),
                "data": json_digest([file_digest(path) for path in files]),
                "versions": json_digest(versions()),
            }
            for suffix, task in tasks.items():
                settings = shared | {"task": task}
                self._jobs[_name(script, suffix)] = settings | {
                    "fingerprint": json_digest(settings)
                }
        return ledger.settings_file(_name(script, wildcards))

    def plan(self, dry: bool) -> None:
        if not self._leads:
            return
        with _refusals():
            ledger.begin_run()
            stored = {"origin": self.origin, "config": self.config.model_dump(mode="json")}
            write_text(ledger.CONFIG, json.dumps(stored))
            self._before = ledger.Ledger(self._jobs)
            self._before.tell_snakemake()
            # Snakemake calls no handler if it finds nothing to do, as after a kill at the very end.
            if not dry and self._before.current and not self._before.stale_files:
                self._conclude(self._before)

    def starting(self) -> None:
        if self._leads:
            self._before.warn()

    def failed(self) -> None:
        if self._leads:
            ledger.restore_lost()

    def succeeded(self) -> None:
        if self._leads:
            self._conclude(ledger.Ledger(self._jobs))
            print(
                f"Results are in {Path(RESULTS).resolve()}. {ORIGIN_NOTES[self.origin]}",
                file=sys.stderr,
            )
            if Path(OUTDATED).exists():
                print(f"Files that no longer hold are kept in {OUTDATED}.", file=sys.stderr)

    def _conclude(self, state: ledger.Ledger) -> None:
        if _recorded_origin() not in (None, self.origin):
            shutil.rmtree(OUTDATED, ignore_errors=True)
        state.tidy(self.origin)
        settings = {key: value for key, value in self._settings.items() if key != "overwrite"}
        inputs = settings.pop("inputs")
        record = {
            "format_version": FORMAT_VERSION,
            "data": self.origin,
            "note": ORIGIN_NOTES[self.origin],
            "inputs": {kind: files for kind, files in inputs.items() if files},
            "seeds": {"seed": self.config.seed},
            "config": settings,
            "versions": versions() | {"snakemake": sys.modules["snakemake"].__version__},
            "code": {job["script"]: job["code"] for job in self._jobs.values()},
        }
        text, path = json.dumps(record, indent=2) + "\n", Path(PROVENANCE)
        if not path.exists() or path.read_bytes() != text.encode():
            write_text(path, text)
        Path(WARNING).unlink(missing_ok=True)

    def _lock(self) -> None:
        """The system frees this lock when the process ends, however it does."""
        Path(STATE).mkdir(parents=True, exist_ok=True)
        self._held = FileLock(Path(STATE, "run.lock").resolve(), thread_local=False)
        try:
            self._held.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"Another run is already using {Path.cwd()}. Wait for it to end, or "
                "use another folder."
            ) from None

    def _protect_user_results(self) -> None:
        origins = {
            _recorded_origin(),
            *(receipt["origin"] for receipt in ledger.receipts().values()),
        }
        if self.origin == "stand-in" and "user" in origins and not self.config.overwrite:
            raise InputError(
                f"{Path(RESULTS).resolve()} holds results from your own files, "
                "and no input is given "
                "now, so the synthetic stand-in would replace them. Give your files "
                "again, use another "
                "folder, or allow it with --overwrite (for snakemake: --config overwrite=true)."
            )


def _name(script: str, suffix: str) -> str:
    return f"{script}.{suffix}" if suffix else script


def _load(overrides: Mapping[str, Any]) -> Config:
    own = Path("config/config.yaml")
    layers = json.loads(os.environ.get(LAYERS_VARIABLE, "[]"))
    return load_config(read_layer(own) if own.exists() else {}, *layers, _with_nulls(overrides))


def _with_nulls(value: Any) -> Any:
    """Snakemake's --config hands nested values over as text."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(item) for key, item in value.items()}
    return None if value in ("null", "None", "~") else value


def _recorded_origin() -> str | None:
    try:
        return json.loads(Path(PROVENANCE).read_bytes())["data"]
    except (OSError, ValueError, KeyError):
        return None


@contextmanager
def _refusals() -> Iterator[None]:
    """Snakemake would wrap the message in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
