"""Results that no longer hold, kept by content so that they need not be computed again.

The archive has each such job's receipt, and its files under their digests.
"""

import json
import shutil
import uuid
from collections.abc import Container, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from tailloss.pipeline import receipts
from tailloss.pipeline.digests import file_digest, json_digest
from tailloss.pipeline.layout import STATE
from tailloss.pipeline.receipts import Order, Receipt
from tailloss.storage import link_or_copy, write_text

ARCHIVE = Path(STATE, "archive")
MEMOS = ARCHIVE / "memos"  # of `Job.memo`

_RECEIPTS = ARCHIVE / "receipts"
_FILES = ARCHIVE / "files"
_OFFERS = Path(STATE, "offers")
_MOST_RECEIPTS = 1000
_MOST_BYTES = 2_000_000_000


def keep(name: str, receipt: Receipt) -> None:
    """Archive a job whose files are in place as it left them."""
    for path, digest in receipt.outputs.items():
        kept = _FILES / str(digest)
        if file_digest(kept) != digest:
            kept.unlink(missing_ok=True)
            link_or_copy(Path(path), kept)
    stored = asdict(receipt)
    version = json_digest(stored | {"log": ""})[:16]
    write_text(_RECEIPTS / f"{name}.{version}.json", json.dumps(stored))


def archived() -> dict[str, list[Receipt]]:
    """Return the archived receipts by the name of their job."""
    found: dict[str, list[Receipt]] = {}
    for path in sorted(_RECEIPTS.glob("[!.]*.json")):
        if receipt := receipts.read_receipt(path):
            found.setdefault(path.stem.rpartition(".")[0], []).append(receipt)
    return found


def has_files(receipt: Receipt, project: Path = Path()) -> bool:
    """Whether the archive has all outputs of a job, undamaged."""
    return all(file_digest(project / _FILES / str(d)) == d for d in receipt.outputs.values())


def put_back(order: Order, receipt: Receipt, project: Path = Path()) -> None:
    """Deliver an archived result as its job would. They are copies, which a user may edit."""
    staging = project / receipts.STAGING / uuid.uuid4().hex
    for path, digest in receipt.outputs.items():
        (staging / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(project / _FILES / str(digest), staging / path)
    receipts.commit(order.name, receipt, staging, project)
    shutil.rmtree(staging, ignore_errors=True)
    write_text(project / order.log, receipt.log)


def offer(candidates: Mapping[str, Sequence[Receipt]]) -> None:
    """Name the results that the jobs of this run may take, if their inputs come out the same."""
    shutil.rmtree(_OFFERS, ignore_errors=True)
    for name, fitting in candidates.items():
        if fitting:
            write_text(_OFFERS / f"{name}.json", json.dumps(list(map(asdict, fitting))))


def offered(order: Order, project: Path) -> Receipt | None:
    """Return the offered result that was made from the job's inputs as they are now, if any."""
    path = project / _OFFERS / f"{order.name}.json"
    if not path.exists():
        return None
    inputs = order.input_digests(lambda one: file_digest(project / one))
    candidates = (Receipt(**stored) for stored in json.loads(path.read_bytes()))
    return next((r for r in candidates if r.inputs == inputs and has_files(r, project)), None)


def trim(origins: Container[str]) -> None:
    """Keep the latest results from these kinds of data, as many as the limits allow."""
    offer({})
    sizes = {path.name: path.stat().st_size for path in _FILES.glob("*")}
    wanted: set[str] = set()
    latest = sorted(_RECEIPTS.glob("*.json"), key=lambda path: -path.stat().st_mtime_ns)
    total = 0
    for place, path in enumerate(latest):
        receipt = receipts.read_receipt(path)
        files = {str(digest) for digest in receipt.outputs.values()} if receipt else set()
        size = sum(sizes.get(name, 0) for name in files - wanted)
        fits = place < _MOST_RECEIPTS and total + size <= _MOST_BYTES
        if receipt and receipt.origin in origins and fits:
            wanted |= files
            total += size
        else:
            path.unlink()
    for name in sizes.keys() - wanted:
        (_FILES / name).unlink()


def forget(name: str) -> None:
    """Forget the earlier results of a job that is forced, or whose rule has another body."""
    for path in _RECEIPTS.glob("*.json"):
        if path.stem.rpartition(".")[0] == name:
            path.unlink()
    (MEMOS / f"{name}.json").unlink(missing_ok=True)


def clear() -> None:
    """Forget all earlier results."""
    shutil.rmtree(ARCHIVE, ignore_errors=True)
