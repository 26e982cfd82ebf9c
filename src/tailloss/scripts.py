"""Functions in the scripts of a user's project."""

import ast
import pkgutil
import runpy
import site
import sys
import sysconfig
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tailloss.errors import FaultyModel, InputError
from tailloss.resources import PACKAGE, users_path

_LIBRARIES = (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))


def is_library(file: str | Path) -> bool:
    """Whether a file is Python's, tailloss's or an installed package's, and so not the user's."""
    return str(file).startswith((*_LIBRARIES, str(PACKAGE), "<"))


def function_in(script: Path, name: str) -> Callable[..., Any]:
    """Run a script, which may import the modules beside it, and return one of its functions."""
    if not script.is_file():
        raise InputError(f"The script {script} does not exist in {Path.cwd()}.")
    _import_from(script.absolute().parent)
    if not callable(function := runpy.run_path(str(script)).get(name)):
        raise InputError(f"The script {script} needs a function {name}.")
    return function


def _import_from(folder: Path) -> None:
    """Put a folder first, also before modules that other scripts have loaded under its names."""
    sys.path.insert(0, str(folder))
    own = {module.name for module in pkgutil.iter_modules([str(folder)])}
    for name in [name for name in sys.modules if name.partition(".")[0] in own]:
        file = getattr(sys.modules[name], "__file__", None)
        if file and not (is_library(file) or Path(file).is_relative_to(folder)):
            sys.modules[f"<{file}>"] = sys.modules.pop(name)  # a receipt must still name it


def script_and_name(reference: str) -> tuple[str, str]:
    """Split "scripts/clayton.py:clayton" into its two parts."""
    script, _, name = reference.rpartition(":")
    return script, name


def load_model(reference: str, parameters: dict[str, Any]) -> Callable[..., Any]:
    """Return the function that a case names, with its parameters filled in."""
    script, name = script_and_name(reference)
    try:
        return partial(function_in(users_path(script), name), **parameters)
    except InputError as error:
        raise FaultyModel(error) from None
    except (Exception, SystemExit) as error:
        raise FaultyModel(f"The script {script} cannot be run: {described(error)}") from error


def parameter_names(reference: str) -> list[str] | None:
    """Read a model's own parameters off its script, without running it. None if it takes any."""
    script, name = script_and_name(reference)
    try:
        statements = ast.parse(users_path(script).read_bytes()).body
    except (OSError, SyntaxError, ValueError):  # loading it will say what is wrong
        return None
    for item in reversed(statements):
        if isinstance(item, ast.FunctionDef) and item.name == name:
            given = [*item.args.posonlyargs, *item.args.args][3:] + item.args.kwonlyargs
            return None if item.args.kwarg or item.decorator_list else [one.arg for one in given]
    return None


def model_name(function: Callable[..., Any]) -> str:
    """Name a user's function, with its file."""
    while isinstance(function, partial):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    code = getattr(function, "__code__", None)
    return f"{Path(code.co_filename).name}:{name}" if code else name


def described(error: BaseException) -> str:
    """Put an error of a user's code on one line, with the last place in that code."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if not is_library(frame.filename)]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
