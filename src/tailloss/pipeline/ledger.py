"""Which results are current, judged by content.

Snakemake's own judgement is not enough:

- It records `params` for a failed job too, so the next run finds nothing to do. Without
  `.snakemake/`, as in a copy of the results, it tracks none.
- It never looks at an input that is older than the output.
- It misses an edit to the library.
- A job can outlive its killed parent, and put an old result over the next run's.

So each job leaves a receipt, and counts as current only while all that it names is unchanged. An
archived receipt holds again as soon as all that it names is as it was.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from tailloss.errors import first_few
from tailloss.pipeline import archive
from tailloss.pipeline.digests import code_digest, file_digest, versions
from tailloss.pipeline.receipts import Order, Receipt, read_receipts

_UNSET = "not set"


class Ledger:
    """The state of the results at one moment. Making one writes nothing.

    `find_order` gives what a rule with these wildcards is to do now, or None if it is gone.
    """

    def __init__(self, find_order: Callable[[str, Mapping[str, str]], Order | None]) -> None:
        self.receipts = read_receipts()
        self._find_order = find_order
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

    def is_intact(self, name: str) -> bool:
        """Whether a job's files are in place as it left them."""
        receipt = self.receipts[name]
        outputs = receipt.outputs.items()
        return bool(receipt.rule) and all(self._file_digest(path) == d for path, d in outputs)

    def earlier_results(self, order: Order) -> list[Receipt]:
        """List the receipts, in place or archived, that hold for a job if its inputs are theirs."""
        name = order.name
        own = [self.receipts[name]] if name in self.receipts and self.is_intact(name) else []
        return [
            receipt
            for receipt in [*own, *self._archived.get(name, ())]
            if receipt.outputs.keys() == set(order.outputs)
            and not any(self._unlike(receipt, order))
        ]

    def recoverable(self) -> dict[str, tuple[Order, Receipt]]:
        """Find the stale or absent jobs for which an earlier result holds, down from the inputs."""
        orders = {
            name: self._find_order(kept[0].rule, kept[0].wildcards)
            for name, kept in self._archived.items()
            if name not in self.orders
        } | self.orders
        makers = {path: name for name, order in orders.items() if order for path in order.outputs}
        holding: dict[str, Receipt | None] = dict(self.current)

        def digest(path: str) -> str | None:
            if path not in makers:
                return self._file_digest(path)
            made = result(makers[path])
            return made.outputs[path] if made else None

        def holds(receipt: Receipt, order: Order) -> bool:
            if receipt.inputs != order.input_digests(digest):
                return False
            return receipt is self.receipts.get(order.name) or archive.has_files(receipt)

        def result(name: str) -> Receipt | None:
            if name not in holding and (order := orders[name]):
                holding[name] = None  # in case it depends on itself
                earlier = self.earlier_results(order)
                holding[name] = next((one for one in earlier if holds(one, order)), None)
            return holding.get(name)

        return {
            name: (order, receipt)
            for name, order in orders.items()
            if order and name not in self.current and (receipt := result(name))
        }

    @cached_property
    def _archived(self) -> dict[str, list[Receipt]]:
        return archive.archived()

    def _changes(self, name: str) -> Iterator[str]:
        if name not in self.receipts:
            yield "it has not run yet"
            return
        receipt = self.receipts[name]
        order = self.orders[name]
        if order is None:
            yield "its rule has changed" if receipt.rule else "an earlier release made it"
            return
        yield from self._unlike(receipt, order)
        yield from self._changed_inputs(receipt, order)
        touched = [p for p in order.outputs if self._file_digest(p) != receipt.outputs.get(p, "")]
        if touched or len(receipt.outputs) != len(order.outputs):
            yield f"outputs missing, edited or dropped: {first_few(touched)}"

    def _unlike(self, receipt: Receipt, order: Order) -> Iterator[str]:
        """Say what sets a receipt apart from an order, other than their files."""
        if receipt.origin != order.origin:
            yield f"the data were {receipt.origin}, and are {order.origin}"
        yield from _differences(_settings(receipt.params), _settings(order.params))
        yield from _differences(receipt.versions, versions())
        if code := [c for c, digest in receipt.code.items() if self._code_digest(c) != digest]:
            yield f"code changed: {first_few(code)}"

    def _changed_inputs(self, receipt: Receipt, order: Order) -> Iterator[str]:
        made = [path for path in order.inputs if path in self._makers]
        if stale := [path for path in made if self.why_stale(self._makers[path])]:
            yield f"inputs to be made again: {first_few(stale, 3)}"
        present = order.input_digests(self._file_digest)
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
