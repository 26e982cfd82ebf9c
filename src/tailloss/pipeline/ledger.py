"""Which results are current. Snakemake goes by dates; this goes by content, and sets the dates.

Each job has a settings file among its inputs, and leaves a receipt with the digests of what it
read and wrote. A job without a fitting receipt gets a settings file that is newer than its outputs.
"""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from tailloss.pipeline.digests import file_digest
from tailloss.pipeline.layout import OUTDATED, RESULTS, STATE, WARNING
from tailloss.storage import write_text

Record = dict[str, Any]

RUN_VARIABLE = "TAILLOSS_RUN"
CONFIG = Path(STATE, "config.json")
STAGING = Path(STATE, "staging")
REFUSAL = Path(STATE, "refusal.txt")  # the message of a job that met bad input

_RECEIPTS = Path(STATE, "receipts")
_RUN = Path(STATE, "run")
_SPARES = Path(STATE, "spares")
_SECOND = 1_000_000_000


def settings_file(name: str) -> str:
    return f"{STATE}/settings/{name}.json"


def commit_lock() -> FileLock:
    return FileLock(Path(STATE, "commit.lock"))


def begin_run() -> None:
    """Disown the jobs of any earlier run, which may have outlived it."""
    os.environ[RUN_VARIABLE] = token = uuid.uuid4().hex
    with commit_lock():
        write_text(_RUN, token)
        REFUSAL.unlink(missing_ok=True)
        shutil.rmtree(STAGING, ignore_errors=True)
    restore_lost()


def restore_lost() -> None:
    """Snakemake removes a job's outputs before it starts the job, which may then fail."""
    for spare in [path for path in _SPARES.rglob("*") if path.is_file()]:
        if not (place := RESULTS / spare.relative_to(_SPARES)).exists():
            place.parent.mkdir(parents=True, exist_ok=True)
            spare.replace(place)
    shutil.rmtree(_SPARES, ignore_errors=True)


def run_is_ours() -> bool:
    token = _RUN.read_text()
    return os.environ.get(RUN_VARIABLE, token) == token


def commit(name: str, receipt: Record, staging: Path) -> None:
    """Move a job's outputs into place. Without the receipt, which comes last, they do not count."""
    with commit_lock():
        if not run_is_ours():
            raise SystemExit(f"{name}: a later run has taken over, so this result is dropped.")
        for output in receipt["outputs"]:
            Path(output).parent.mkdir(parents=True, exist_ok=True)
            (staging / output).replace(output)
            os.utime(output)
        write_text(_RECEIPTS / f"{name}.json", json.dumps(receipt, indent=1))


def receipts() -> dict[str, Record]:
    found = {}
    for path in sorted(_RECEIPTS.glob("[!.]*.json")):
        with suppress(ValueError):
            found[path.stem] = json.loads(path.read_bytes())
    return found


class Ledger:
    """The state of the results, given every job's settings in the order in which jobs can run."""

    def __init__(self, jobs: Mapping[str, Record]) -> None:
        self.jobs, self.receipts = jobs, receipts()
        self.current: list[str] = []
        self._edited: list[Path] = []
        good: dict[str, str] = {}
        for name, settings in jobs.items():
            if not (receipt := self.receipts.get(name)):
                continue
            changed = [
                Path(p)
                for p, digest in receipt["outputs"].items()
                if file_digest(Path(p)) != digest
            ]
            self._edited += [path for path in changed if path.exists()]
            fed = receipt["inputs"].items() <= good.items()
            if receipt["fingerprint"] == settings["fingerprint"] and fed and not changed:
                self.current.append(name)
                good |= receipt["outputs"]
        self._good = good

    @property
    def stale_files(self) -> list[Path]:
        made = {path for receipt in self.receipts.values() for path in receipt["outputs"]}
        return [path for path in map(Path, sorted(made - self._good.keys())) if path.exists()]

    def tell_snakemake(self) -> None:
        for name, settings in self.jobs.items():
            path, receipt = Path(settings_file(name)), self.receipts.get(name, {})
            outputs = [Path(p) for p in receipt.get("outputs", ()) if Path(p).exists()]
            if name in self.current:
                if not path.exists() or settings["fingerprint"] not in path.read_text("utf-8"):
                    _write_settings(path, settings)
                _date_after(outputs, max(_dates(map(Path, receipt["inputs"])), default=0))
                if path.stat().st_mtime_ns >= min(_dates(outputs)):
                    _set_date(path, min(_dates(outputs)) - 2 * _SECOND)
            else:
                # Snakemake overlooks a newer input whose content it has seen.
                _write_settings(path, settings | {"issued": uuid.uuid4().hex})
                for output in outputs:
                    if output.stat().st_mtime_ns > time.time_ns() - 2 * _SECOND:
                        _set_date(output, time.time_ns() - 2 * _SECOND)

    def warn(self) -> None:
        """Before jobs run: say which files no longer hold, and keep them from being lost."""
        for path in self._edited:
            kept = Path(OUTDATED, "edited", path.relative_to(RESULTS))
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, kept)
        for path in self.stale_files:
            spare = _SPARES / path.relative_to(RESULTS)
            spare.parent.mkdir(parents=True, exist_ok=True)
            with suppress(OSError):  # not every file system has links
                spare.hardlink_to(path)
        listed = "".join(f"{path.as_posix()}\n" for path in self.stale_files)
        heading = (
            "A run is under way, or has failed. Run the same command again to finish it.\n"
            "Until then these files are from earlier inputs, settings or code:\n\n"
        )
        write_text(Path(WARNING), heading + (listed or "(none)\n"))

    def tidy(self, origin: str) -> None:
        """After a good run: leave only current files where results are expected."""
        shutil.rmtree(_SPARES, ignore_errors=True)
        for name, receipt in self.receipts.items():
            if name in self.current:
                continue
            wanted = name in self.jobs and receipt["origin"] in (origin, "printed")
            for path in (Path(p) for p in receipt["outputs"] if p not in self._good):
                if wanted and path.exists():
                    kept = OUTDATED / path.relative_to(RESULTS)
                    kept.parent.mkdir(parents=True, exist_ok=True)
                    path.replace(kept)
                path.unlink(missing_ok=True)
            (_RECEIPTS / f"{name}.json").unlink()
        for path in [*Path(OUTDATED).rglob("*")]:
            if f"{RESULTS}/{path.relative_to(OUTDATED).as_posix()}" in self._good:
                path.unlink()
        for folder in sorted(Path(RESULTS).glob("[!.]*/**"), reverse=True):
            with suppress(OSError):
                folder.rmdir()


def _write_settings(path: Path, settings: Record) -> None:
    write_text(path, json.dumps(settings, indent=1))


def _dates(paths: Iterable[Path]) -> list[int]:
    return [path.stat().st_mtime_ns for path in paths]


def _set_date(path: Path, date: int) -> None:
    os.utime(path, ns=(date, date))


def _date_after(paths: list[Path], date: int) -> None:
    """A copy of the folder has its dates in any order."""
    for path in paths:
        if path.stat().st_mtime_ns < date:
            _set_date(path, date)
