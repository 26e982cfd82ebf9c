"""What a run prints. Snakemake's full account always goes to its own log file."""

import logging
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tailloss.pipeline.layout import OUTDATED, RESULTS
from tailloss.pipeline.ledger import NEVER_RUN, Ledger
from tailloss.pipeline.order import job_name
from tailloss.pipeline.workers import JobFailed
from tailloss.present.table import ORIGIN_NOTES, Origin
from tailloss.text import printable


def say(text: str) -> None:
    """Print a message where Snakemake prints its own."""
    print(printable(text), file=sys.stderr, flush=True)


def report_progress(workflow: Any, state: Ledger) -> None:
    """Print a line a job; or with --dry-run, --printshellcmds or --verbose, the full account."""
    from snakemake.logging import logger

    def add_reason(record: logging.LogRecord) -> bool:
        if _event(record) == "job_info":
            details = vars(record)
            name = job_name(details["rule_name"], dict(details["wildcards"].items()))
            if name in state.receipts and state.why_stale(name) not in ("", NEVER_RUN):
                details["reason"] = state.why_stale(name)
        return True

    logger.addFilter(add_reason)
    settings = workflow.output_settings
    if not (settings.dryrun or settings.printshellcmds or settings.verbose):
        for handler in logger.handlers:
            if not isinstance(handler, logging.FileHandler):
                handler.addFilter(_LineAJob(workflow))


def report_results(state: Ledger, wanted: Iterable[str], origin: Origin) -> None:
    """Print the headline numbers of the `wanted` jobs, and where to read on."""
    receipts = [state.current[name] for name in sorted(wanted) if name in state.current]
    for headline in dict.fromkeys(receipt.headline for receipt in receipts if receipt.headline):
        say(f"\n{headline}")
    say(f"\nResults are in {Path(RESULTS).resolve()}. {ORIGIN_NOTES[origin]}")
    if Path(OUTDATED).exists():
        say(f"Files that no longer hold are kept in {OUTDATED}.")
    for receipt in receipts:
        for path in map(Path, receipt.outputs):
            if path.name == "report.html":
                say(f"Report: {path.resolve()}")


class _LineAJob(logging.Filter):
    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._workflow = workflow
        self._started = 0

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        if _event(record) == "job_info" and details["output"]:
            jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
            total = str(sum(1 for job in jobs if job.output))
            self._started += 1
            words = [details["rule_name"], *dict(details["wildcards"].items()).values()]
            say(f"[{self._started:>{len(total)}}/{total}] {' '.join(words)}")
        if record.levelno >= logging.ERROR:
            return not self._repeats_a_stage(record)
        return record.levelno >= logging.WARNING or "Nothing to be done" in str(record.msg)

    def _repeats_a_stage(self, record: logging.LogRecord) -> bool:
        """Tell whether this error is about a stage, which has said itself what went wrong."""
        if _event(record) == "job_error":
            rule = self._workflow.get_rule(vars(record)["rule_name"])
            return self._workflow.local_exec and "stage" in dict(rule.params.items())
        text = str(record.msg)
        return JobFailed.__name__ in text or text.startswith(("Exiting because", "Shutting down"))


def _event(record: logging.LogRecord) -> str:
    event = getattr(record, "event", None)
    return str(getattr(event, "value", event)).lower()
