"""A few models to set beside the leading one, each with what history says of it."""

from dataclasses import dataclass, replace

from tailloss.analysis.cases import with_loss
from tailloss.analysis.edits.past_years import correlation_in_use
from tailloss.analysis.history import gaussian_fit, verdict
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Risk
from tailloss.calibration.history import History
from tailloss.core.computation import Computation

NU = 10
GLOBAL_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class OtherModel:
    """A model that differs from the leading one in one respect, which `key` names."""

    key: str
    risk: Risk
    verdict: str | None


def other_models(leading: Risk, history: History, computation: Computation) -> list[OtherModel]:
    """Return the leading model, and then each alternative that the book allows."""
    book = leading.book
    model = leading.model
    alternatives = {
        "fitted": replace(model, rho=float(gaussian_fit(history).rho)),
        "t_copula": replace(model, nu=NU),
    }
    if book.sector is not None:
        alternatives["sectors"] = replace(model, global_share=GLOBAL_SHARE)
    risks = {"leading": leading}
    risks |= {key: measure([book], other, computation)[0] for key, other in alternatives.items()}
    models = [
        OtherModel(key, one, verdict(history, one.model, correlation_in_use(book, one.model)))
        for key, one in risks.items()
    ]
    if model.migration is not None:
        (defaults_only,) = measure(
            [book], with_loss(model, "default", model.migration), computation
        )
        models.append(OtherModel("defaults", defaults_only, None))
    return models
