"""Digests of files, and of the code and the libraries that make results."""

import hashlib
import json
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from tailloss.resources import PACKAGE, PUBLIC, PUBLISHED

SHIPPED_DATA = "the shipped data"  # stands among the files of a job's code, for all of it

_PREFIX = "tailloss:"
_DEPENDENCIES = (
    "charset-normalizer", "jinja2", "matplotlib", "numba", "numpy", "pandas", "pyarrow",
    "pycountry", "python-calamine", "python-stdnum", "rapidfuzz", "scipy", "tabulate", "xlrd",
    "xlsxwriter",
)  # fmt: skip


def file_digest(path: str | Path) -> str | None:
    """Return the SHA-256 of a file, or None if there is none."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
        return None


def json_digest(value: object) -> str:
    """Return the SHA-256 of a value's JSON."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python, tailloss and the libraries that can change a result."""
    libraries = {name: metadata.version(name) for name in ("tailloss", *_DEPENDENCIES)}
    return {"python": platform.python_version(), **libraries}


def code_label(path: Path) -> str:
    """Name a file of code by its place in the package or the project, wherever those are."""
    if path.is_relative_to(PACKAGE):
        return _PREFIX + path.relative_to(PACKAGE).as_posix()
    if path.is_relative_to(Path.cwd()):
        return path.relative_to(Path.cwd()).as_posix()
    return path.as_posix()


def code_digest(label: str) -> str | None:
    """Return the present digest of what a `code_label` names, whatever its line ends."""
    if label == SHIPPED_DATA:
        files = sorted([*PUBLIC.rglob("*.csv"), *PUBLISHED.rglob("*.csv")])
        return json_digest([[path.name, file_digest(path)] for path in files])
    path = PACKAGE / label.removeprefix(_PREFIX) if label.startswith(_PREFIX) else Path(label)
    try:
        return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError):
        return None
