"""What a job is to do, the receipt of what it did, and the step that makes its result count."""

import json
import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from filelock import FileLock

from tailloss.pipeline.layout import RESULTS, STATE
from tailloss.storage import write_text

if TYPE_CHECKING:
    from tailloss.present.table import Origin

CONFIG = Path(STATE, "config.json")  # the run's settings, for its jobs
STAGING = Path(STATE, "staging")
REFUSAL = Path(STATE, "refusal.txt")  # the message of a job that met bad input

_RECEIPTS = Path(STATE, "receipts")
_TOKEN = Path(STATE, "run")
_TOKEN_VARIABLE = "TAILLOSS_RUN"


class Superseded(Exception):
    """A later run has taken over the project."""


@dataclass(frozen=True, kw_only=True)
class Order:
    """A rule with its wildcards filled in, in plain values that go into JSON.

    `params` always has `stage`, the code to run, and `config`, the settings that it may see.
    """

    rule: str
    wildcards: dict[str, str]
    origin: "Origin"
    params: dict[str, Any]
    inputs: list[str]
    named_inputs: dict[str, list[str]]
    outputs: list[str]
    log: str

    @property
    def name(self) -> str:
        """The name of the job, and of its receipt."""
        return job_name(self.rule, self.wildcards)

    def input_digests(self, digest: Callable[[str], str | None]) -> list[list[str | None]]:
        """List the inputs as a receipt does. A raw file goes by its name alone, so it may move."""
        return [
            [path if path.startswith(f"{RESULTS}/") else PurePath(path).name, digest(path)]
            for path in self.inputs
        ]


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """A finished job. Files stand with their digests; `inputs` holds pairs, in the rule's order.

    The first release left receipts without a `rule`. Those jobs are run again.
    """

    origin: str
    outputs: dict[str, str | None]
    rule: str = ""
    wildcards: dict[str, str] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)
    inputs: list[list[str | None]] = field(default_factory=list)
    code: dict[str, str | None] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    headline: str = ""
    not_computed: list[list[str]] = field(default_factory=list)  # table, row and reason
    log: str = ""


def job_name(rule: str, wildcards: Mapping[str, str]) -> str:
    """Name a job in a way that can also name a file."""
    values = [wildcards[key].replace("/", "%2F") for key in sorted(wildcards)]
    return ".".join([rule, *values])


def read_receipts() -> dict[str, Receipt]:
    """Return the receipts by the name of their job. One that is damaged counts as absent."""
    found = {path.stem: read_receipt(path) for path in sorted(_RECEIPTS.glob("[!.]*.json"))}
    return {name: receipt for name, receipt in found.items() if receipt}


def read_receipt(path: Path) -> Receipt | None:
    """Read one receipt, or return None if it is damaged."""
    known = {item.name for item in fields(Receipt)}
    with suppress(ValueError, TypeError, AttributeError, FileNotFoundError):
        return Receipt(**{k: v for k, v in json.loads(path.read_bytes()).items() if k in known})
    return None


def discard_receipt(name: str) -> None:
    """Forget a job."""
    (_RECEIPTS / f"{name}.json").unlink(missing_ok=True)


def disown_earlier_jobs(token: str) -> None:
    """Begin a run. A job can outlive its killed parent, and must not deliver into this one."""
    os.environ[_TOKEN_VARIABLE] = token
    with _commit_lock(Path()):
        write_text(_TOKEN, token)
        REFUSAL.unlink(missing_ok=True)
        shutil.rmtree(STAGING, ignore_errors=True)


def run_is_ours(project: Path = Path()) -> bool:
    """Whether the run that started this process is still the latest."""
    token = (project / _TOKEN).read_text()
    return os.environ.get(_TOKEN_VARIABLE, token) == token


def commit(name: str, receipt: Receipt, staging: Path, project: Path = Path()) -> None:
    """Move a job's outputs into place. Without the receipt, which comes last, they do not count."""
    with _commit_lock(project):
        if not run_is_ours(project):
            raise Superseded
        for output in receipt.outputs:
            (project / output).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(staging / output, project / output)
        write_text(project / _RECEIPTS / f"{name}.json", json.dumps(asdict(receipt), indent=1))


def _commit_lock(project: Path) -> FileLock:
    return FileLock(project / STATE / "commit.lock")
