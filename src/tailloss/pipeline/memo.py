"""Parts of a job's work that are kept from run to run, such as the points of a sweep."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from tailloss.pipeline.archive import MEMOS
from tailloss.pipeline.digests import code_digest, file_digest, json_digest, versions
from tailloss.pipeline.receipts import Order
from tailloss.storage import write_text

_MOST_VALUES = 10_000


class Memo:
    """Values by all that they were made from. An edit to the code that made them drops them all."""

    def __init__(self, order: Order) -> None:
        self._path = MEMOS / f"{order.name}.json"
        self._settings = [order.origin, order.params["config"], versions()]
        self._file_digest = cache(file_digest)

    def value(self, what: object, files: Iterable[str], compute: Callable[[], Any]) -> Any:
        """Return what `compute` gave for `what` on these `files`, or else call it. All is JSON."""
        key = json_digest([self._settings, what, list(map(self._file_digest, files))])
        values = self._kept["values"]
        values[key] = values.pop(key) if key in values else compute()  # the latest come last
        return values[key]

    def close(self, code: dict[str, str | None]) -> dict[str, str | None]:
        """Save the values. Return the job's `code`, with that of the values that it took over."""
        if "_kept" not in vars(self):
            return code
        code = self._kept["code"] | code
        values = dict(list(self._kept["values"].items())[-_MOST_VALUES:])
        write_text(self._path, json.dumps({"code": code, "values": values}))
        return code

    @cached_property
    def _kept(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            kept = json.loads(self._path.read_bytes())
            if all(code_digest(label) == digest for label, digest in kept["code"].items()):
                return kept
        return {"code": {}, "values": {}}
