"""Load a stage, and know which code it really used: that is what `sys.modules` holds."""

import runpy
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType

from tailloss.errors import InputError
from tailloss.pipeline.digests import SHIPPED_DATA, code_digest, code_label
from tailloss.pipeline.job import Job
from tailloss.resources import PACKAGE

_STAGES = "tailloss.pipeline.stages"


class LoadedCode:
    """The modules of tailloss and of the user's scripts in this process.

    Before another stage they are unloaded, but for those that every job needs. Other libraries,
    which take most of the time to load, stay. A script is the last stage of its process.
    """

    def __init__(self) -> None:
        self._stage = ""
        self._script: Path | None = None
        self._common = {name: set(vars(module)) for name, module in self._modules().items()}
        # Taken before the code is loaded, so that an edit during a job leaves its result stale.
        labels = [SHIPPED_DATA, *map(code_label, PACKAGE.rglob("*.py"))]
        self._digests = {label: code_digest(label) for label in labels}

    def load(self, stage: str) -> Callable[[Job], None]:
        """Find "module.function" among the package's stages, or `main` in a script."""
        if stage != self._stage:
            self._unload()
            self._stage = stage
        if not stage.endswith(".py"):
            module, _, function = stage.rpartition(".")
            package = "tailloss.studies" if "." in module else _STAGES
            return getattr(import_module(f"{package}.{module}"), function)
        if not Path(stage).is_file():
            raise InputError(f"The script {stage} does not exist in {Path.cwd()}.")
        if self._script is None:
            self._script = Path(stage).absolute()
            sys.path.insert(0, str(self._script.parent))
            for path in self._script.parent.glob("*.py"):
                self._digest(code_label(path))
        names = runpy.run_path(str(self._script))
        if "main" not in names:
            raise InputError(f"The script {stage} needs a function main(job).")
        return names["main"]

    def digests(self) -> dict[str, str | None]:
        """Return those of the loaded modules, of the files beside them, and of the shipped data."""
        files = {Path(str(module.__file__)) for module in self._modules().values()}
        for folder in {path.parent for path in files if path.is_relative_to(PACKAGE)}:
            beside = [*folder.glob("*.yaml"), *folder.glob("templates/**/*")]
            files.update(path for path in beside if path.is_file())
        if self._script:
            files.add(self._script)
        labels = [*sorted(map(code_label, files)), SHIPPED_DATA]
        return {label: self._digest(label) for label in labels}

    def _digest(self, label: str) -> str | None:
        if label not in self._digests:
            self._digests[label] = code_digest(label)
        return self._digests[label]

    def _modules(self) -> dict[str, ModuleType]:
        return {
            name: module
            for name, module in list(sys.modules.items())
            if self._is_ours(name.partition(".")[0]) and getattr(module, "__file__", None)
        }

    def _is_ours(self, top_name: str) -> bool:
        if top_name == "tailloss" or self._script is None:
            return top_name == "tailloss"
        found = getattr(sys.modules.get(top_name), "__spec__", None)
        places = [found.origin, *(found.submodule_search_locations or [])] if found else []
        return any(place and Path(place).parent == self._script.parent for place in places)

    def _unload(self) -> None:
        for name, module in self._modules().items():
            if name not in self._common:
                del sys.modules[name]
            elif hasattr(module, "__path__"):
                # A package holds on to its submodules, and to the names that it has looked up.
                for attribute in set(vars(module)) - self._common[name]:
                    delattr(module, attribute)
