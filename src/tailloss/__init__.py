"""Tail risk of bond portfolios. The names in `__all__` are the public library."""

from typing import TYPE_CHECKING

from tailloss.lazy import on_first_use

if TYPE_CHECKING:
    from tailloss import limit_laws
    from tailloss.assembly.files import read_portfolio
    from tailloss.core.loss import Loss
    from tailloss.core.model import Model, StateLGD
    from tailloss.core.portfolio import Portfolio
    from tailloss.engines.asrf import asrf
    from tailloss.engines.exact.engine import exact
    from tailloss.engines.irb import irb_capital
    from tailloss.engines.pykhtin import pykhtin
    from tailloss.engines.simulation.engine import simulate
    from tailloss.errors import InputError, Unsupported
    from tailloss.matching.names import match_names

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Loss",
    "Model",
    "Portfolio",
    "StateLGD",
    "Unsupported",
    "asrf",
    "exact",
    "irb_capital",
    "limit_laws",
    "match_names",
    "pykhtin",
    "read_portfolio",
    "simulate",
]

__getattr__ = on_first_use(
    __name__,
    {
        "InputError": "errors",
        "Loss": "core.loss",
        "Model": "core.model",
        "Portfolio": "core.portfolio",
        "StateLGD": "core.model",
        "Unsupported": "errors",
        "asrf": "engines.asrf",
        "exact": "engines.exact.engine",
        "irb_capital": "engines.irb",
        "limit_laws": "limit_laws",
        "match_names": "matching.names",
        "pykhtin": "engines.pykhtin",
        "read_portfolio": "assembly.files",
        "simulate": "engines.simulation.engine",
    },
)


def __dir__() -> list[str]:
    return __all__
