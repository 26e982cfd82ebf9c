"""A portfolio's headline figures under one model."""

from collections.abc import Mapping
from typing import Any

from tailloss.analysis.drivers import best_loss
from tailloss.engines.asrf import asrf
from tailloss.engines.exact.engine import exact
from tailloss.engines.irb import irb_capital
from tailloss.engines.loss import Loss
from tailloss.engines.model import Model
from tailloss.output.table import Cell, Column, Number, Origin, Table, percent, standard_error
from tailloss.output.wording import level, var_meaning
from tailloss.portfolio.book import Portfolio

SCHEMA_VERSION = 1


def assess(
    book: Portfolio, model: Model, method: str, alpha: float, **sampling: Any
) -> tuple[Loss, dict[str, Any]]:
    """The loss law, and its figures as fractions of EAD. `method` may be "auto"."""
    loss: Loss
    if method == "auto":
        method, loss = best_loss(book, model, alpha, **sampling)
    elif method == "simulation":
        from tailloss.engines.simulation.engine import simulate

        loss = simulate(book, model, alpha=alpha, **sampling)
    else:
        loss = asrf(book, model) if method == "asrf" else exact(book, model)
    limit = asrf(book, Model(rho=model.rho))
    el, var = (loss if model.state_lgd else limit).expected_loss(), loss.value_at_risk(alpha)
    return loss, {
        "schema_version": SCHEMA_VERSION,
        "issuers": len(book),
        "total_ead": book.total_ead,
        "alpha": alpha,
        "method": method,
        "el": el,
        "var": var,
        "es": loss.expected_shortfall(alpha),
        "ul": var - el,
        "var_std_error": loss.value_at_risk_error(alpha),
        "es_std_error": loss.expected_shortfall_error(alpha),
        "asrf_var": limit.value_at_risk(alpha),
        "irb_capital": float((book.weight * irb_capital(book)).sum()),
        "scenarios": getattr(loss, "scenarios", None),
        "seed": sampling["seed"] if method == "simulation" else None,
        "model": _assumptions(book, model),
    }


def assessment_table(found: Mapping[str, Any], name: str, origin: Origin = "user") -> Table:
    """`found` is what `assess` gives, with the facts of the portfolio's assembly."""
    total, errors = found["total_ead"], {key: found[f"{key}_std_error"] for key in ("var", "es")}
    errors["ul"] = errors["var"]
    names = {
        "ead": "Exposure",
        "el": "Expected loss (EL)",
        "var": "Value at risk (VaR)",
        "es": "Expected shortfall (ES)",
        "ul": "Unexpected loss (VaR - EL)",
        "asrf_var": "ASRF VaR, one factor",
        "irb_capital": "Basel IRB capital",
    }
    rows: list[list[Cell]] = []
    for key, text in names.items():
        value, error = found.get(key, 1.0), errors.get(key)
        amount = Number(
            value * total,
            ",.0f" if total >= 1e5 else ",.2f",
            "money",
            std_error=error * total if error else None,
        )
        rows.append(
            [
                key,
                text,
                percent(value, ".3f", std_error=error or None),
                amount,
                standard_error(error),
            ]
        )
    columns = [
        Column("key", "", hidden=True),
        Column("measure", "Measure"),
        Column("percent", "Share of EAD"),
        Column("amount", f"Amount ({found['currency']})" if found["currency"] else "Amount"),
        Column("std_error_pp", "Standard error (pp)"),
    ]
    method = f"{found['method']}, so nothing is sampled"
    if found["scenarios"]:
        method = f"simulation of {found['scenarios']:,} scenarios, seed {found['seed']}"
    notes = [
        var_meaning(found["alpha"], found["joined_share"], found["fallback_share"]),
        f"Model: {found['model']}. Method: {method}.",
    ]
    if found["defaulted_ead"]:
        notes.append(f"In default, and in none of these figures: {found['defaulted_ead']:,.0f}.")
    title = f"Tail risk of {name} at {level(found['alpha'])}: {found['issuers']:,} issuers"
    return Table("summary", title, columns, rows, origin, notes)


def _assumptions(book: Portfolio, model: Model) -> str:
    factors = "one factor"
    if model.sector_correlation is not None:
        factors = "sector factors with the given correlations"
    elif model.global_share is not None:
        factors = f"sector factors with global share {model.global_share:g}"
    rho = "asset correlation by the Basel curve"
    if model.rho is None and book.rho is not None:
        rho = "asset correlation from the file"
    elif model.rho not in (None, "basel"):
        rho = f"asset correlation {model.rho:g}"
    copula = "Gaussian" if model.nu is None else f"t-copula with nu = {model.nu:g}"
    lgd = "beta-distributed" if book.lgd_sd is not None and book.lgd_sd.any() else "constant"
    return f"{copula}, {factors}, {rho}, {lgd} LGD"
