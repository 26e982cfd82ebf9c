"""Give a command groups of flags that other commands take too."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

Command = Callable[..., None]
Flags = Mapping[str, Any]  # annotated types by name; each flag is None unless it is given


def takes(*groups: Flags) -> Callable[[Command], Command]:
    """Add flags to the signature that typer reads. The command finds them in `context.params`."""

    def add_flags(command: Command) -> Command:
        own = inspect.signature(command).parameters
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for group in groups
            for name, kind in group.items()
            if name not in own
        ]

        @functools.wraps(command)
        def with_flags(**flags: Any) -> None:
            command(**{name: flags[name] for name in own})

        signature = inspect.Signature([*own.values(), *shared])
        with_flags.__signature__ = signature  # type: ignore[attr-defined]
        with_flags.__annotations__ = {p.name: p.annotation for p in signature.parameters.values()}
        return with_flags

    return add_flags
