"""Show on a terminal what long work is doing. The lines go away when it ends."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_is_wanted = ContextVar("is_wanted", default=False)
_display: ContextVar["Progress | None"] = ContextVar("display", default=None)


@contextmanager
def shown() -> Iterator[None]:
    """Let the work within show its progress. A library call is otherwise silent."""
    token = _is_wanted.set(True)
    try:
        yield
    finally:
        _is_wanted.reset(token)


@contextmanager
def working(title: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Show a line for a piece of work, and give a function that advances it towards `total`."""
    is_seen = sys.stderr and sys.stderr.isatty()
    if not (_is_wanted.get() and is_seen and threading.current_thread() is threading.main_thread()):
        yield lambda done: None
        return
    with ExitStack() as stack:
        display = _display.get() or stack.enter_context(_new_display())
        task = display.add_task(title, total=total)
        stack.callback(display.remove_task, task)
        yield lambda done: display.advance(task, done)


@contextmanager
def _new_display() -> Iterator["Progress"]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        token = _display.set(display)
        try:
            yield display
        finally:
            _display.reset(token)
