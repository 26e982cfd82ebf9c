"""Snakemake's graph of jobs, in which the ledger judges those with a stage."""

from collections.abc import Callable, Iterable
from typing import Any

import snakemake.workflow  # noqa: F401  cannot be the first of Snakemake to be imported
from snakemake.dag import DAG
from snakemake.jobs import Reason

from tailloss.pipeline.adapter.rules import has_stage


class LedgerDAG(DAG):
    """No date counts for a job with a stage.

    `judge` says why such a job must run: "" if it is current, and None if it will be put back.
    """

    judge: Callable[[Any], str | None] | None = None

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        self._ledger_reasons: dict[Any, _LedgerReason] = {}
        super().__init__(*arguments, **settings)

    def reason(self, job: Any) -> Reason:
        """Return why a job must run."""
        if self.judge is None or not has_stage(job.rule):
            return super().reason(job)
        if job not in self._ledger_reasons:
            self._ledger_reasons[job] = _LedgerReason(self.judge(job))
        return self._ledger_reasons[job]

    async def update_needrun(self, *arguments: Any, **settings: Any) -> None:
        """Leave out the jobs that a run would put back, whose files a dry run still misses."""
        await super().update_needrun(*arguments, **settings)
        returning = {job for job in self._needrun if getattr(self.reason(job), "comes_back", False)}
        if not returning:
            return
        for job in (job for level in self.toposorted() for job in level if job in self._needrun):
            waits_for = sum(earlier in self._needrun for earlier in self._dependencies[job])
            self._n_until_ready[job] = waits_for
            reason = self.reason(job)
            if job in returning and not (waits_for or reason.forced or reason.code_changed):
                self._needrun.remove(job)
        self._len = len(self._finished | self._needrun)

    async def check_output_mtime(self, job: Any, *arguments: Any) -> None:
        """Spare our jobs a check that fails if an input is dated in the future."""
        if not has_stage(job.rule):
            await super().check_output_mtime(job, *arguments)


class _LedgerReason(Reason):
    """Why a job with a stage must run. It is false if the job need not."""

    def __init__(self, why_stale: str | None) -> None:
        super().__init__()
        self._why_stale = why_stale or ""
        self.comes_back = why_stale is None

    def __bool__(self) -> bool:
        # The ledger sees neither --forcerun, nor an ordinary rule upstream, nor the rule's body.
        is_missing = self.missing_output and not self.comes_back
        unseen = self.forced or self.updated_input_run or is_missing or self.code_changed
        return bool(self._why_stale or unseen) and not self.finished

    def __str__(self) -> str:
        return self._why_stale or super().__str__()

    def get_names(self) -> Iterable[str]:
        return ["not current by the ledger"] if self._why_stale else super().get_names()

    def clear(self) -> None:
        super().clear()
        self._why_stale = ""
