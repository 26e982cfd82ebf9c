"""What each job has read and written, and the step that makes its result count."""

import json
import os
import shutil
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from filelock import FileLock

from tailloss.pipeline.layout import STATE
from tailloss.storage import write_text

CONFIG = Path(STATE, "config.json")  # the run's settings, for its jobs
STAGING = Path(STATE, "staging")
REFUSAL = Path(STATE, "refusal.txt")  # the message of a job that met bad input

_RECEIPTS = Path(STATE, "receipts")
_TOKEN = Path(STATE, "run")
_TOKEN_VARIABLE = "TAILLOSS_RUN"


class Superseded(Exception):
    """A later run has taken over the project."""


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


def read_receipts() -> dict[str, Receipt]:
    """Return the receipts by the name of their job. One that is damaged counts as absent."""
    known = {item.name for item in fields(Receipt)}
    found = {}
    for path in sorted(_RECEIPTS.glob("[!.]*.json")):
        with suppress(ValueError, TypeError, AttributeError):
            stored = json.loads(path.read_bytes())
            found[path.stem] = Receipt(**{k: v for k, v in stored.items() if k in known})
    return found


def discard_receipt(name: str) -> None:
    """Forget a job."""
    (_RECEIPTS / f"{name}.json").unlink(missing_ok=True)


def disown_earlier_jobs() -> None:
    """Begin a run. A job can outlive its killed parent, and must not deliver into this one."""
    token = uuid.uuid4().hex
    os.environ[_TOKEN_VARIABLE] = token
    with _commit_lock():
        write_text(_TOKEN, token)
        REFUSAL.unlink(missing_ok=True)
        shutil.rmtree(STAGING, ignore_errors=True)


def run_is_ours() -> bool:
    """Whether the run that started this process is still the latest."""
    token = _TOKEN.read_text()
    return os.environ.get(_TOKEN_VARIABLE, token) == token


def commit(name: str, receipt: Receipt, staging: Path) -> None:
    """Move a job's outputs into place. Without the receipt, which comes last, they do not count."""
    with _commit_lock():
        if not run_is_ours():
            raise Superseded
        for output in receipt.outputs:
            Path(output).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(staging / output, output)
        write_text(_RECEIPTS / f"{name}.json", json.dumps(asdict(receipt), indent=1))


def _commit_lock() -> FileLock:
    return FileLock(Path(STATE, "commit.lock"))
