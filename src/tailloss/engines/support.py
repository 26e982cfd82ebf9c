"""What each engine can compute. Whatever it does not declare here, it refuses."""

from dataclasses import MISSING, Field, fields
from typing import Any

from tailloss.core.model import Model, check_model, has_sector_factors
from tailloss.core.portfolio import Portfolio, check_book, has_own_pds, has_shorts
from tailloss.errors import Unsupported

_SECTORS = {"global_share", "sector_correlation"}

_BY_BOND = {"horizon", "run_off", "transitions", "own_pds"}
_LADDERS = {*_BY_BOND, "migration", "shorts", "in_state", "replayed"}

SUPPORTED: dict[str, set[str]] = {
    "simulate": {
        "rho",
        *_SECTORS,
        "nu",
        "state_lgd",
        "lgd_sd",
        "spread_volatility",
        "custom",
        *_LADDERS,
    },
    "exact": {"rho", "global_share", "nu", "state_lgd", *_LADDERS},
    "pykhtin": {"rho", *_SECTORS, "lgd_sd", "own_pds"},
    "asrf": {"rho", "lgd_sd", *_BY_BOND},  # a random LGD averages out in the limit
    "credit_risk_plus": {"own_pds"},
}

# simulate draws one LGD for all of an obligor's bonds in default, so they must all be long.
_VARYING_LGD = {"state_lgd", "lgd_sd"}
# exact computes a state LGD in the Gaussian model of defaults. A small book's law is too lumpy.
_WITH_EXACT_STATE_LGD = {"state_lgd", "rho", "global_share", *_BY_BOND}
_FEWEST_FOR_STATE_LGD = 50
_BEYOND_EXACT = (
    f"state_lgd on fewer than {_FEWEST_FOR_STATE_LGD} issuers, or beyond the Gaussian model of "
    "defaults on long positions"
)

_DESCRIPTIONS = {
    "rho": "an asset correlation (rho)",
    "global_share": "sector factors (global_share)",
    "sector_correlation": "sector factors with a matrix (sector_correlation)",
    "nu": "a t-copula (nu)",
    "lgd_sd": "a random LGD (lgd_sd)",
    "migration": "rating migration",
    "spread_volatility": "spread risk (spread_volatility)",
    "horizon": "a horizon other than one year",
    "run_off": "bonds that run off (run_off)",
    "transitions": "PDs from a transition matrix (transitions)",
    "own_pds": "rows of an issuer that keep their own PDs (pd_rule own)",
    "custom": "a model of your own (custom)",
    "shorts": "short positions",
    "in_state": "a past year's changes of rating",
    "replayed": "a past year's move of spreads",
}


def features_in_use(book: Portfolio, model: Model) -> list[str]:
    """Name what sets this job apart from the Gaussian one-factor model of one year's defaults.

    Every field of the model counts, so one that is added later is refused until an engine
    declares it.
    """
    used = [item.name for item in fields(model) if _is_set(model, item)]
    if "global_share" in used and not has_sector_factors(model):
        used.remove("global_share")
    others = {
        "spread_volatility": bool(model.migration and model.migration.spread_volatility),
        "lgd_sd": book.lgd_sd is not None and book.lgd_sd.any(),
        "own_pds": has_own_pds(book),
        "shorts": has_shorts(book),
    }
    return used + [name for name, present in others.items() if present]


def supports(engine: str, book: Portfolio, model: Model) -> bool:
    """Whether `engine` declares every feature of this job."""
    used = features_in_use(book, model)
    return not _missing(engine, book, used) and not _clash(engine, used)


def require_support(engine: str, book: Portfolio, model: Model) -> None:
    """Check an engine's arguments, and raise Unsupported for a feature that it does not declare."""
    check_book(book)
    check_model(model)
    used = features_in_use(book, model)
    if engine == "simulate" and {"custom", "lgd_sd"} <= set(used):
        raise Unsupported("A model of your own takes no lgd_sd: let its function return the LGDs.")
    if _clash(engine, used):
        raise Unsupported(
            "simulate cannot combine a varying LGD (state_lgd or lgd_sd) with short positions: it "
            "draws one LGD for all of an obligor's bonds in default. No engine can."
        )
    missing = _missing(engine, book, used)
    if not missing:
        return
    described = _DESCRIPTIONS | ({"state_lgd": _BEYOND_EXACT} if engine == "exact" else {})
    features = " or ".join(described.get(name, name) for name in missing)
    able = [other for other in SUPPORTED if supports(other, book, model)]
    remedy = f"Use {' or '.join(able)}." if able else "No engine can."
    raise Unsupported(f"{engine} cannot compute {features}. {remedy}")


def _missing(engine: str, book: Portfolio, used: list[str]) -> list[str]:
    supported = SUPPORTED[engine]
    suits_exact = len(book) >= _FEWEST_FOR_STATE_LGD and _WITH_EXACT_STATE_LGD.issuperset(used)
    if engine == "exact" and not suits_exact:
        supported = supported - {"state_lgd"}
    return [name for name in used if name not in supported]


def _clash(engine: str, used: list[str]) -> bool:
    """Whether the engine computes these features each alone, but not together."""
    lgd_varies = not _VARYING_LGD.isdisjoint(used)
    return engine == "simulate" and lgd_varies and "shorts" in used


def _is_set(model: Model, item: Field[Any]) -> bool:
    value = getattr(model, item.name)
    if item.default is None or item.default is MISSING:
        return value is not None
    return bool(value != item.default)
