"""Tail risk of bond portfolios. The names in `__all__` are the public library."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailloss.engines.asrf import asrf
    from tailloss.engines.exact.engine import exact
    from tailloss.engines.irb import irb_capital
    from tailloss.engines.loss import Loss
    from tailloss.engines.model import Model, StateLGD
    from tailloss.engines.pykhtin import pykhtin
    from tailloss.engines.simulation.engine import simulate
    from tailloss.errors import InputError
    from tailloss.matching.names import match_names
    from tailloss.portfolio.book import Portfolio
    from tailloss.portfolio.files import read_portfolio

__all__ = [
    "InputError",
    "Loss",
    "Model",
    "Portfolio",
    "StateLGD",
    "asrf",
    "exact",
    "irb_capital",
    "match_names",
    "pykhtin",
    "read_portfolio",
    "simulate",
]

# Imported on first use, so that the command starts without NumPy, pandas or Numba.
_HOMES = {
    "InputError": "errors",
    "Loss": "engines.loss",
    "Model": "engines.model",
    "Portfolio": "portfolio.book",
    "StateLGD": "engines.model",
    "asrf": "engines.asrf",
    "exact": "engines.exact.engine",
    "irb_capital": "engines.irb",
    "match_names": "matching.names",
    "pykhtin": "engines.pykhtin",
    "read_portfolio": "portfolio.files",
    "simulate": "engines.simulation.engine",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("tailloss")
    if name not in _HOMES:
        raise AttributeError(f"module 'tailloss' has no attribute {name!r}")
    return getattr(import_module(f"tailloss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
