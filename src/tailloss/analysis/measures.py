"""The numbers that one case gives, from every engine that can compute it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from tailloss.core.loss import Loss
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.engines.asrf import asrf
from tailloss.engines.exact.engine import exact
from tailloss.engines.pykhtin import pykhtin
from tailloss.engines.simulation.result import SimulatedLoss
from tailloss.errors import InputError

_ENGINES: dict[str, Callable[[Portfolio, Model], Loss]] = {
    "asrf": asrf,
    "exact": exact,
    "pykhtin": pykhtin,
}


def measure(book: Portfolio, model: Model, loss: SimulatedLoss, alpha: float) -> dict[str, Any]:
    """Fractions by name. A name is absent where its engine refuses the model."""
    found: dict[str, Any] = {
        "issuers": len(book),
        "top10": float(np.sort(book.weight)[-10:].sum()),
        "hhi": float((book.weight**2).sum()),
        "global_share": model.global_share,
        "scenarios": loss.scenarios,
        "el": loss.expected_loss(),
        "el_error": loss.expected_loss_error(),
        "var": loss.value_at_risk(alpha),
        "var_error": loss.value_at_risk_error(alpha),
        "es": loss.expected_shortfall(alpha),
        "es_error": loss.expected_shortfall_error(alpha),
    }
    for name, level in (("lgd_on_default", None), ("tail_lgd_on_default", alpha)):
        found[name], found[f"{name}_error"] = loss.lgd_on_default(level)
    for name, engine in _ENGINES.items():
        with suppress(InputError):
            result = engine(book, model)
            found[f"{name}_var"] = result.value_at_risk(alpha)
            found[f"{name}_es"] = result.expected_shortfall(alpha)
    tails = np.geomspace(0.3, (1 - alpha) / 30, 120)
    found["curve_tails"] = tails.tolist()
    found["curve_losses"] = [loss.value_at_risk(1 - tail) for tail in tails]
    return found
