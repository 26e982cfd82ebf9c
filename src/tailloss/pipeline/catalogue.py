"""The studies. Each package names its paper, its TABLES and its FIGURES, and imports nothing."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from tailloss.resources import PACKAGE

MAIN = "kerkkonen2026"
_PACKAGES = {module.name for module in iter_modules([str(PACKAGE / "studies")]) if module.ispkg}
STUDIES = [MAIN, *sorted(_PACKAGES - {MAIN, "replication"})]


def study(name: str) -> ModuleType:
    """Import a study's package."""
    return import_module(f"tailloss.studies.{name}")
