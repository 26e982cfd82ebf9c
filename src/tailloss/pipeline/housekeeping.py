"""Keep stale results from passing as current, and from being lost."""

import shutil
from contextlib import suppress
from pathlib import Path

from tailloss.errors import InputError
from tailloss.pipeline import archive
from tailloss.pipeline.layout import INTERMEDIATE, OUTDATED, RESULTS, STATE, WARNING
from tailloss.pipeline.ledger import Ledger
from tailloss.pipeline.receipts import discard_receipt
from tailloss.storage import link_or_copy, write_text

_BACKUPS = Path(STATE, "backups")
_HEADING = (
    "A run is under way, or has failed. Run the same command again to finish it.\n"
    "Until then these files are from earlier inputs, settings or code:\n\n"
)


def mark_stale(ledger: Ledger) -> None:
    """Say which files no longer hold."""
    listed = "".join(f"{path.as_posix()}\n" for path in ledger.stale_files())
    write_text(Path(WARNING), _HEADING + (listed or "(none)\n"))


def is_marked() -> bool:
    """Whether an earlier run has left its warning."""
    return Path(WARNING).exists()


def unmark() -> None:
    """Take the warning away."""
    Path(WARNING).unlink(missing_ok=True)


def back_up(ledger: Ledger) -> None:
    """Save what jobs will replace: Snakemake removes outputs before a job, which may then fail."""
    for path in ledger.edited_files():
        shutil.copyfile(path, _place(Path(OUTDATED, "edited"), path))
    for path in ledger.stale_files():
        backup = _BACKUPS / path
        backup.parent.mkdir(parents=True, exist_ok=True)
        # Moving the file shows now, and not halfway through the run, that it can be replaced.
        try:
            path.replace(backup)
        except PermissionError:
            raise InputError(
                f"{path.resolve()} must be made again, and cannot be replaced. If it is open in "
                "Excel or another program, close it; else check the permissions of its folder."
            ) from None
        except OSError:  # it is on another file system
            continue
        link_or_copy(backup, path)
    for path in map(Path, ledger.current_files):  # a job may be forced, or follow an ordinary rule
        link_or_copy(path, _BACKUPS / path)
    for name in ledger.receipts.keys() - ledger.current.keys():
        if ledger.is_intact(name):
            archive.keep(name, ledger.receipts[name])


def restore_lost() -> None:
    """Put back each saved file that no job has replaced."""
    for backup in [path for path in _BACKUPS.rglob("*") if path.is_file()]:
        place = backup.relative_to(_BACKUPS)
        if not place.exists():
            place.parent.mkdir(parents=True, exist_ok=True)
            backup.replace(place)
    shutil.rmtree(_BACKUPS, ignore_errors=True)


def tidy(ledger: Ledger, origin: str) -> None:
    """After a good run, leave only current files where results are expected."""
    shutil.rmtree(_BACKUPS, ignore_errors=True)
    origins = (origin, "printed", "public")
    archive.trim(origins)
    for name, receipt in ledger.receipts.items():
        if name in ledger.current:
            continue
        same_data = receipt.origin in origins
        # The first release's receipts name no rule, and their jobs are stale but not gone.
        job_is_gone = bool(receipt.rule) and ledger.orders[name] is None
        for output in receipt.outputs.keys() - ledger.current_files:
            leftover = job_is_gone and output.startswith(INTERMEDIATE)
            if same_data and not leftover and Path(output).exists():
                shutil.move(output, _place(Path(OUTDATED), Path(output)))
            Path(output).unlink(missing_ok=True)
        discard_receipt(name)
    if Path(OUTDATED).exists():
        for path in ledger.current_files:
            (OUTDATED / _inside_results(Path(path))).unlink(missing_ok=True)
    for folder in sorted(Path(RESULTS).glob("[!.]*/**"), reverse=True):
        with suppress(OSError):  # only an empty one goes
            folder.rmdir()
    unmark()


def _inside_results(path: Path) -> Path:
    return path.relative_to(RESULTS) if path.is_relative_to(RESULTS) else path


def _place(folder: Path, result: Path) -> Path:
    place = folder / _inside_results(result)
    place.parent.mkdir(parents=True, exist_ok=True)
    return place
