"""Digests of everything that a job's result depends on, other than the outputs of other jobs."""

import hashlib
import json
import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path

from tailloss.resources import PACKAGE

_IMPORT = re.compile(r"^[ \t]*from (tailloss[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DEPENDENCIES = (
    "jinja2", "matplotlib", "numba", "numpy", "openpyxl", "pandas", "pyarrow", "python-calamine",
    "rapidfuzz", "scipy", "xlrd", "xlsxwriter",
)  # fmt: skip


def file_digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return None


def json_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


@cache
def versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in ("tailloss", *_DEPENDENCIES)}
    return {"python": platform.python_version(), **found}


def code_digest(script: Path) -> str:
    """Of a script, the modules that it imports at any depth, and the templates beside them."""
    seen, waiting = {}, [script]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen[path], needs = _source(path)
            waiting += needs
    return json_digest(sorted(seen.values()))


@cache
def _source(path: Path) -> tuple[str, list[Path]]:
    data = path.read_bytes().replace(b"\r\n", b"\n")
    needs = []
    if path.suffix == ".py":
        for module, names in _IMPORT.findall(data.decode()):
            base = PACKAGE.joinpath(*module.split(".")[1:])
            for stem in (base, *(base / name for name in re.findall(r"\w+", names))):
                needs += [p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()]
        needs += sorted((path.parent / "templates").glob("*"))
    return hashlib.sha256(data).hexdigest(), needs
