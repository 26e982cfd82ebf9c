"""Which results are current, judged by content.

Snakemake's own judgement is not enough:

- It records `params` for a failed job too, so the next run finds nothing to do. Without
  `.snakemake/`, as in a copy of the results, it tracks none.
- It never looks at an input that is older than the output.
- It misses an edit to the library.
- A job can outlive its killed parent, and put an old result over the next run's.

So each job leaves a receipt, and counts as current only while all that it names is unchanged.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from tailloss.errors import first_few
from tailloss.pipeline.digests import code_digest, file_digest, versions
from tailloss.pipeline.receipts import Order, Receipt, input_label, read_receipts

_UNSET = "not set"


class Ledger:
    """The state of the results at one moment. Making one writes nothing.

    `find_order` gives what a rule with these wildcards is to do now, or None if it is gone.
    """

    def __init__(self, find_order: Callable[[str, Mapping[str, str]], Order | None]) -> None:
        self.receipts = read_receipts()
        self.orders = {
            name: find_order(receipt.rule, receipt.wildcards)
            for name, receipt in self.receipts.items()
        }
        self._file_digest = cache(file_digest)
        self._code_digest = cache(code_digest)
        self._makers = {
            path: name for name, order in self.orders.items() if order for path in order.outputs
        }
        self._reasons: dict[str, str] = {}
        self.current = {
            name: receipt for name, receipt in self.receipts.items() if not self.why_stale(name)
        }
        self.current_files = {path for job in self.current.values() for path in job.outputs}

    def why_stale(self, name: str) -> str:
        """Say why a job must run, or return "" if it is current."""
        if name not in self._reasons:
            self._reasons[name] = "it depends on itself"
            self._reasons[name] = "; ".join(self._changes(name))
        return self._reasons[name]

    def stale_files(self) -> list[Path]:
        """List the results that exist and no longer hold."""
        made = {path for receipt in self.receipts.values() for path in receipt.outputs}
        return [path for path in map(Path, sorted(made - self.current_files)) if path.exists()]

    def describe_stale(self) -> str:
        """Name the jobs whose files exist and no longer hold, and why. "" if there are none."""
        files = {path.as_posix() for path in self.stale_files()}
        names = [name for name, job in self.receipts.items() if files & job.outputs.keys()]
        return f"{first_few(names, 3)} ({self.why_stale(names[0])})" if names else ""

    def edited_files(self) -> list[Path]:
        """List the results that are not as any job left them."""
        as_made = {pair for receipt in self.receipts.values() for pair in receipt.outputs.items()}
        return [
            path
            for path in self.stale_files()
            if (path.as_posix(), self._file_digest(path.as_posix())) not in as_made
        ]

    def _changes(self, name: str) -> Iterator[str]:
        if name not in self.receipts:
            yield "it has not run yet"
            return
        receipt = self.receipts[name]
        order = self.orders[name]
        if order is None:
            yield "its rule has changed" if receipt.rule else "an earlier release made it"
            return
        if receipt.origin != order.origin:
            yield f"the data were {receipt.origin}, and are {order.origin}"
        yield from _differences(_settings(receipt.params), _settings(order.params))
        yield from _differences(receipt.versions, versions())
        yield from self._changed_inputs(receipt, order)
        if code := [c for c, digest in receipt.code.items() if self._code_digest(c) != digest]:
            yield f"code changed: {first_few(code)}"
        touched = [p for p in order.outputs if self._file_digest(p) != receipt.outputs.get(p, "")]
        if touched or len(receipt.outputs) != len(order.outputs):
            yield f"outputs missing, edited or dropped: {first_few(touched)}"

    def _changed_inputs(self, receipt: Receipt, order: Order) -> Iterator[str]:
        made = [path for path in order.inputs if path in self._makers]
        if stale := [path for path in made if self.why_stale(self._makers[path])]:
            yield f"inputs to be made again: {first_few(stale, 3)}"
        present = [[input_label(path), self._file_digest(path)] for path in order.inputs]
        if present != receipt.inputs:
            changed = [pair[0] for pair in present if pair not in receipt.inputs]
            yield f"inputs changed: {first_few(changed) or 'their number or order'}"


def _settings(params: Mapping[str, Any]) -> dict[str, Any]:
    """Show the keys of the config by their own names, beside the other params."""
    others = {f"params.{key}": value for key, value in params.items() if key != "config"}
    return params.get("config", {}) | others


def _differences(
    before: Mapping[str, Any], now: Mapping[str, Any], prefix: str = ""
) -> Iterator[str]:
    if prefix and before.keys() == now.keys() and list(before) != list(now):
        yield f"{prefix.rstrip('.')} is in another order"  # and so are the rows of its table
    for key in {**before, **now}:
        old = before.get(key, _UNSET)
        new = now.get(key, _UNSET)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _differences(old, new, f"{prefix}{key}.")
        elif old != new:
            yield f"{prefix}{key} was {_brief(old)}, and is {_brief(new)}"


def _brief(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: item for key, item in value.items() if item is not None}
    return value
