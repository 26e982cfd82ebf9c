"""Start Snakemake on the shipped workflow, in this process, so that one kill ends both."""

from collections.abc import Sequence
from pathlib import Path

from tailloss.pipeline.layout import RESULTS
from tailloss.resources import SHIPPED


def launch(project: Path, targets: Sequence[str], cores: str, passed_on: Sequence[str]) -> int:
    """Return the exit status, which is 2 for bad input."""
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


def _relative(target: str, project: Path) -> str:
    """Take a file by its place in the project, or by its path from the working folder."""
    path = Path(target).absolute()
    if path.is_relative_to(project / RESULTS):
        return path.relative_to(project).as_posix()
    return target
