"""Start Snakemake on the shipped workflow, in this process, so that one kill ends both."""

import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from tailloss.pipeline.ledger import REFUSAL
from tailloss.resources import SHIPPED


def launch(project: Path, targets: Sequence[str], cores: str, passed_on: Sequence[str]) -> int:
    """Return the exit status, which is 2 for bad input."""
    from snakemake import cli
    from snakemake.logging import logger

    refusal, unknown = project / REFUSAL, []

    def is_news(record: logging.LogRecord) -> bool:
        """Snakemake's account of a failed job would bury the job's own message."""
        if getattr(record, "exception", "") == "MissingRuleException":
            unknown.append(record.getMessage().splitlines()[-1].partition(" (if you use")[0])
            return False
        return record.levelno < logging.ERROR or not refusal.exists()

    logger.addFilter(is_news)
    if not passed_on:
        logger.addFilter(_one_line_a_job)
    wanted = [_relative(target, project) for target in targets]
    places = ["--snakefile", str(SHIPPED / "Snakefile"), "--directory", str(project)]
    profile = ["--workflow-profile", str(SHIPPED / "profiles" / "default")]
    # A flag of its own ends the list of targets, and a later one of the same name wins.
    try:
        cli.main([*wanted, *places, *profile, "--cores", cores, *passed_on])
    except SystemExit as ended:
        status = int(ended.code or 0)
    if status == 1 and unknown:
        print(
            f"Error: {unknown[0]}. A target is a study, a stage or a file under results/.",
            file=sys.stderr,
        )
        return 2
    if status == 1 and refusal.exists():
        print(f"Error: {refusal.read_text('utf-8')}", file=sys.stderr)
        return 2
    return status


def _one_line_a_job(record: logging.LogRecord) -> bool:
    """Snakemake's lists of files would bury the account of the user's rows."""
    event = str(getattr(record, "event", "")).lower()
    if event.endswith("job_info"):
        fields = vars(record)
        wildcards = " ".join((fields.get("wildcards") or {}).values())
        fields.update(event=None, msg=f"rule {fields['rule_name']}: {wildcards}".strip(), args=())
    routine = event.endswith(("job_started", "job_finished", "progress"))
    return not (routine or str(record.msg).startswith("Select jobs"))


def _relative(target: str, project: Path) -> str:
    """Take a file by its place in the project, or by its path from the working folder."""
    path = Path(target).absolute()
    return (
        path.relative_to(project).as_posix() if path.is_relative_to(project / "results") else target
    )
