"""Where the files that ship with tailloss are: the workflow, the defaults and the data."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel carries these files inside the package; a clone has them at its root.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parents[1]

SNAKEFILE = str(SHIPPED / "Snakefile")
"""The path of the workflow, for another workflow that has it as a module."""
DEFAULT_CONFIG = PACKAGE / "config" / "defaults.yaml"
PUBLISHED = SHIPPED / "data" / "published"
PUBLIC = SHIPPED / "data" / "public"
STAND_IN = SHIPPED / "data" / "standin"


def users_path(name: "str | os.PathLike[str]") -> Path:
    """Expand ~ as a shell does. `Path.expanduser` raises for a name such as Excel's ~$book.xlsx."""
    return Path(os.path.expanduser(name))  # noqa: PTH111
