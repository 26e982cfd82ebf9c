"""What a run prints in place of Snakemake's full account."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from snakemake.exceptions import MissingRuleException
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from tailloss.errors import InputError
from tailloss.pipeline.run import say
from tailloss.pipeline.workers import JobFailed

IsSpared = Callable[[str, Mapping[str, str]], bool]  # of a rule and its wildcards


class _LineAJob(logging.Filter):
    """Lets warnings and errors through, and prints one line for each job that starts."""

    def __init__(self, workflow: Any, is_spared: IsSpared) -> None:
        super().__init__()
        self._is_spared = is_spared
        self.spared = 0
        self._workflow = workflow
        self._started = 0
        self._explained: set[int | None] = set()  # the jobs whose stage has failed

    def filter(self, record: logging.LogRecord) -> bool:
        details = vars(record)
        event = details.get("event")
        if event == LogEvent.JOB_INFO and details["output"]:
            jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
            total = str(sum(1 for job in jobs if job.output))
            self._started += 1
            rule, wildcards = details["rule_name"], dict(details["wildcards"].items())
            job = " ".join([rule, *wildcards.values()])
            if self._is_spared(rule, wildcards):
                self.spared += 1
            else:
                say(f"[{self._started:>{len(total)}}/{total}] {job}")
        if record.levelno < logging.ERROR:
            return record.levelno >= logging.WARNING
        # A stage has said itself what went wrong, and Snakemake's closing remarks add nothing.
        if isinstance(getattr(sys.exception(), "__context__", None), JobFailed):
            self._explained.add(details.get("jobid"))
            return False
        if event == LogEvent.JOB_ERROR:  # some versions repeat it at the end
            return details["jobid"] not in self._explained
        return event is not None or not self._explained


@contextmanager
def brief_console(workflow: Any, is_spared: IsSpared) -> Iterator[None]:
    """Shorten what is printed, unless a flag asks for all. Log files and plugins get it all."""
    if workflow.output_settings.printshellcmds or workflow.output_settings.verbose:
        yield
        return
    lines = _LineAJob(workflow, is_spared)
    for handler in logger.handlers:
        is_stream = isinstance(handler, logging.StreamHandler)
        if is_stream and not isinstance(handler, logging.FileHandler):
            handler.addFilter(lines)
    yield
    if lines.spared:
        say(f"Not redone, since their inputs came out the same: {lines.spared:,} of these jobs.")
    if not len(workflow.dag):
        say("Nothing to be done: all that was asked for is up to date.")


@contextmanager
def refusals() -> Iterator[None]:
    """End with a message alone, which Snakemake would wrap in a traceback."""
    try:
        yield
    except MissingRuleException as error:
        unknown = str(error).partition(" (if you use")[0]
        say(f"Error: {unknown}. A target is a study, a stage, or a result's name or path.")
        raise SystemExit(2) from None
    except (InputError, OSError) as error:
        say(f"Error: {error}")
        raise SystemExit(2) from None
