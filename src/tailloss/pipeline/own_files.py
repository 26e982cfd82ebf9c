"""The files that a user's own code reads during a job, which no rule need declare."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from types import FrameType
from typing import Any

from tailloss.pipeline.digests import code_digest, code_label
from tailloss.pipeline.layout import STATE
from tailloss.resources import PACKAGE
from tailloss.scripts import is_library

_NOT_DATA = ("/dev/", "/proc/", "/sys/")


class OwnFiles:
    """Watches the rest of a process's life. The job's `inputs` are watched by the ledger already.

    A file counts if it is a module of the user's, or is opened through Python at their code's
    request. One that the code also writes, such as a cache, does not.
    """

    def __init__(self, inputs: Iterable[str]) -> None:
        self._project = Path.cwd()
        self._ignored = {Path(path).resolve() for path in inputs}
        self._read: dict[Path, str | None] = {}
        self._earlier_modules = set(sys.modules)
        sys.addaudithook(self._on_event)

    def digests(self) -> dict[str, str | None]:
        """Return each file's digest, from when it was first read if that was seen."""
        modules = (m for name, m in dict(sys.modules).items() if name not in self._earlier_modules)
        files = (getattr(module, "__file__", None) for module in modules)
        loaded = {Path(file).resolve() for file in files if file and not is_library(file)}
        digests = {path: code_digest(str(path)) for path in loaded if path.is_file()} | self._read
        return {code_label(path): digests[path] for path in sorted(digests.keys() - self._ignored)}

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int) or not _user_asks(sys._getframe(1)):
            return
        path = Path(os.fsdecode(arguments[0])).resolve()
        if arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self._ignored.add(path)
        elif path not in self._read and self._is_data(path):
            self._read[path] = code_digest(str(path))

    def _is_data(self, path: Path) -> bool:
        if is_library(path) or str(path).startswith(_NOT_DATA):
            return False
        is_ours = path.is_relative_to(self._project / STATE)
        return not is_ours and (path.is_file() or not path.exists())


def _user_asks(frame: FrameType | None) -> bool:
    """Whether the nearest caller outside the libraries is the user's code."""
    while frame is not None:
        file = frame.f_code.co_filename
        if file.startswith(("<frozen importlib", str(PACKAGE))):
            return False
        if not is_library(file):
            return True
        frame = frame.f_back
    return False
