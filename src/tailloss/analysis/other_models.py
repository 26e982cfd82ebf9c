"""A few models to set beside the leading one, each with what history says of it."""

from dataclasses import dataclass, replace

from tailloss.analysis.assessment import Assessment
from tailloss.analysis.history import gaussian_fit
from tailloss.analysis.market_data import with_loss
from tailloss.analysis.past_years import correlation_in_use
from tailloss.analysis.together import Computation, alone
from tailloss.analysis.verdict import verdict
from tailloss.calibration.history import History

NU = 10
GLOBAL_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class OtherModel:
    """A model that differs from the leading one in one respect, which `key` names."""

    key: str
    found: Assessment
    verdict: str | None


def other_models(leading: Assessment, history: History, how: Computation) -> list[OtherModel]:
    """Return the leading model, and then each alternative that the book allows."""
    book = leading.book
    model = leading.model
    alternatives = {
        "fitted": replace(model, rho=float(gaussian_fit(history).rho)),
        "t_copula": replace(model, nu=NU),
    }
    if book.sector is not None:
        alternatives["sectors"] = replace(model, global_share=GLOBAL_SHARE)
    found = {"leading": leading}
    found |= {key: alone(book, other, how) for key, other in alternatives.items()}
    models = [
        OtherModel(key, one, verdict(history, one.model, correlation_in_use(book, one.model)))
        for key, one in found.items()
    ]
    if model.migration is not None:
        defaults_only = alone(book, with_loss(model, "default", model.migration), how)
        models.append(OtherModel("defaults", defaults_only, None))
    return models
