"""What a history says of a model, in a sentence or two for a reader without statistics."""

from tailloss.analysis.history import gaussian_fit
from tailloss.calibration.copula import Correlation
from tailloss.calibration.evidence import Lead, OneFactor, lead_of, refitted_correlation
from tailloss.calibration.history import History
from tailloss.core.model import Model, has_sector_factors
from tailloss.core.ratings import SCALE


def verdict(history: History, model: Model, rho: Correlation | None = None) -> str:
    """Judge a model's copula or correlation. `rho` is the one in use, if the model has none."""
    if has_sector_factors(model):
        return "The default counts are not by sector, so they say nothing on this."
    if model.rho is not None:
        rho = model.rho
    if rho is None:
        rho = "basel"
    if model.nu is not None:
        lead = lead_of(history, OneFactor(rho, model.nu), OneFactor(rho))
        return _compared(history, lead, "the Gaussian model")
    if isinstance(rho, str):
        lead = lead_of(history, OneFactor(rho), OneFactor(refitted_correlation(history, None)))
        return _compared(history, lead, "the best single correlation")
    return _on_correlation(history, rho)


def limits_of(history: History) -> str:
    """What no verdict can say. It belongs once beside any number of them."""
    return (
        f"{len(history.years)} years of default counts cannot test a loss that comes once in "
        "hundreds of years, and they say nothing on recoveries, downgrades or spreads."
    )


def basis_of_correlation(history: History) -> str:
    """Which grades a fitted correlation rests on. Better ones may well have a higher one."""
    speculative = [SCALE.index(grade) > SCALE.index("BBB-") for grade in history.grades]
    share = history.defaults[:, speculative].sum() / history.defaults.sum()
    basis = f"{share:.0%} of the defaults behind it are of companies below investment grade"
    return f"{basis}, and better grades may have a higher one." if share > 0.5 else f"{basis}."


def _compared(history: History, lead: Lead, rival: str) -> str:
    if not lead.significant:
        fit = "about as well as"
    elif lead.value < 0:
        fit = "clearly worse than"
    else:
        fit = "better than"
    return (
        f"At the default rates that were seen, it fits the counts of {history.period} {fit} "
        f"{rival}."
    )


def _on_correlation(history: History, rho: float) -> str:
    fitted = gaussian_fit(history)
    low, high = fitted.rho_interval or (0.0, 1.0)
    if rho > high:
        place = "above"
    elif rho < low:
        place = "below"
    else:
        place = "within"
    return (
        f"Its correlation of {rho:.1%} is {place} the {low:.1%} to {high:.1%} that the counts of "
        f"{history.period} allow. {basis_of_correlation(history)}"
    )
