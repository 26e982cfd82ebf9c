"""Read a config file, within limits, and with its text as it was typed."""

from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from tailloss.errors import InputError

_DEEPEST = 20
_MOST_CHARACTERS = 1_000_000
_CHARACTERS_A_VALUE = 10  # what even the shortest counts for
_TOO_DEEP = (
    f"is nested more than {_DEEPEST} levels deep, or has an alias (*name) inside its own anchor "
    "(&name). Write the settings out."
)
_TOO_LARGE = "is larger than 1 MB, with its aliases (*name) written out. Keep only what it changes."


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(None, None, f"{key.value} is set twice", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


# YAML would make 202412 of 2024_12, 1.1 of 1.10 and 8 of 010. The schema knows which settings are
# numbers or dates, and reads those from the text.
for _kind in ("int", "float", "timestamp", "value"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _Loader.construct_scalar)


def read_layer(path: Path) -> dict[str, Any]:
    """Read a config file, which need hold only what it changes."""
    try:
        with path.open("rb") as file:
            text = file.read(_MOST_CHARACTERS + 1)
        _check_text(text, str(path))
        check_size(yaml.compose(text, _Loader), str(path))
        layer = yaml.load(text, _Loader)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"The config {path} cannot be read: {error.strerror}.") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}.") from error
    except (yaml.YAMLError, ValueError, KeyError) as error:  # the last from "!!bool maybe"
        raise InputError(f"{path}: not valid YAML in UTF-8: {error}") from error
    if not isinstance(layer, dict | None):
        raise InputError(f"{path} must hold settings, such as 'alpha: 0.999'.")
    return layer or {}


def _check_text(text: bytes, name: str) -> None:
    """Go by the parser's events, since deep nesting overflows the stack of the step after it."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"{name} {_TOO_LARGE}")
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST:
            raise InputError(f"{name} {_TOO_DEEP}")


def check_size(settings: object, name: str) -> None:
    """Refuse settings, or YAML's nodes, that aliases make endless or huge."""
    waiting = [(settings, 0)]
    size = 0
    while waiting:
        value, depth = waiting.pop()
        if isinstance(value, yaml.MappingNode | Mapping):
            pairs = value.items() if isinstance(value, Mapping) else value.value
            value = list(chain.from_iterable(pairs))
        elif isinstance(value, yaml.Node):
            value = value.value
        if isinstance(value, list | tuple):
            waiting += [(item, depth + 1) for item in value]
            size += _CHARACTERS_A_VALUE * len(value)
        elif isinstance(value, str):
            size += len(value)
        if depth > _DEEPEST or size > _MOST_CHARACTERS:
            raise InputError(f"{name} {_TOO_DEEP if depth > _DEEPEST else _TOO_LARGE}")
