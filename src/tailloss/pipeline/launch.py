"""Start Snakemake on the shipped workflow, in this process, so that one kill ends both."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from tailloss.errors import InputError
from tailloss.pipeline.layout import RESULTS
from tailloss.resources import SHIPPED
from tailloss.start_up import is_writable, scratch_folder


def launch(project: Path, targets: Sequence[str], cores: str, passed_on: Sequence[str]) -> int:
    """Return the exit status, which is 2 for bad input."""
    if not is_writable(project / ".snakemake"):
        raise InputError(f"{project} cannot be written. Name another folder with --directory.")
    _provide_cache()
    from snakemake import cli

    wanted = [_relative(target, project) for target in targets]
    places = ["--snakefile", str(SHIPPED / "Snakefile"), "--directory", str(project)]
    profile = ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    full_account = ["--printshellcmds"] if passed_on else []
    # A flag of its own ends the list of targets, and a later one of the same name wins.
    try:
        cli.main([*wanted, *places, *profile, "--cores", cores, *full_account, *passed_on])
    except SystemExit as ended:
        return int(ended.code or 0)
    return 0


def _provide_cache() -> None:
    """Snakemake stops if it cannot write to the user's cache folder."""
    usual = Path(platformdirs.user_cache_dir("snakemake"))
    if is_writable(usual):
        return
    os.environ["XDG_CACHE_HOME"] = str(scratch_folder())
    os.environ.setdefault("MPLCONFIGDIR", str(scratch_folder() / "matplotlib"))
    if not is_writable(Path(platformdirs.user_cache_dir("snakemake"))):  # Windows ignores that
        raise InputError(f"Snakemake needs to write to {usual}, and cannot.")
    print(
        f"Warning: {usual} cannot be written, so this run keeps its caches in a temporary folder, "
        "which is slower. Set XDG_CACHE_HOME to a folder of your own.",
        file=sys.stderr,
    )


def _relative(target: str, project: Path) -> str:
    """Take a file by its place in the project, or by its path from the working folder."""
    path = Path(target).absolute()
    if path.is_relative_to(project / RESULTS):
        return path.relative_to(project).as_posix()
    return target
