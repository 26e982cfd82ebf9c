"""Tables of what a default history says: the fit, the backtest, and VaR's band."""

from tailloss.analysis.history import basis_of_correlation, limits_of
from tailloss.analysis.result import Risk
from tailloss.analysis.uncertainty import Uncertainty
from tailloss.calibration.backtest import SIGNIFICANCE, Backtest
from tailloss.calibration.copula import Correlation
from tailloss.calibration.fit import Calibration
from tailloss.calibration.history import SHIPPED_CREDIT, History
from tailloss.core.model import basel_correlation
from tailloss.present.book.money import amounts_table, in_full
from tailloss.present.table import Cell, Column, Number, Origin, Table, count, percent
from tailloss.present.wording import level

INDEPENDENT_YEARS = "The p-value takes years as independent, and runs of bad years would raise it."


def origin_of(history: History) -> Origin:
    """Whose data a result is that rests on the history alone."""
    return "public" if history.shipped else "user"


def source_note(history: History) -> str:
    """Name the history, with the credit that the shipped one must carry."""
    if history.shipped:
        return (
            f"History: real counts of {history.described}, among rated companies worldwide. "
            f"{SHIPPED_CREDIT}"
        )
    return f"History: the user's own counts, {history.described}."


def model_name(rho: Correlation | None, nu: float | None) -> str:
    """A one-factor model in words. No `rho` means a fitted one."""
    copula = "Gaussian" if nu is None else f"t-copula with nu = {nu:g}"
    if rho is None:
        return f"{copula}, one factor, fitted correlation"
    correlation = "the Basel curve" if isinstance(rho, str) else f"correlation {rho:g}"
    return f"{copula}, one factor, {correlation}"


def calibration_table(fitted: Calibration) -> Table:
    """Each grade's PD and the correlation, with their intervals and the Basel curve."""
    history = fitted.history
    basel = basel_correlation(history.mean_rates)
    rows: list[list[Cell]] = []
    for place, grade in enumerate(history.grades):
        low, high = fitted.pd_interval[grade]
        rows.append(
            [
                f"PD of {grade}",
                *(percent(value, ".4f") for value in (fitted.pd[grade], low, high)),
                percent(history.mean_rates[place], ".4f"),
                count(history.obligors[:, place].sum()),
                count(history.defaults[:, place].sum()),
                percent(basel[place], ".1f"),
                "upper bound" if grade in fitted.upper_bounds else None,
            ]
        )
    if fitted.rho_interval is not None:
        estimates = (percent(float(value)) for value in (fitted.rho, *fitted.rho_interval))
        rows.append(["Asset correlation", *estimates, *[None] * 5])
    if (moves := fitted.migration) is not None:
        estimates = (percent(value) for value in (moves.rho, *moves.interval))
        rows.append(["Correlation of changes of rating", *estimates, *[None] * 5])
    if (link := fitted.lgd) is not None:
        estimates = (Number(value) for value in (link.sensitivity, *link.interval))
        rows.append(["Sensitivity of LGD", *estimates, *[None] * 5])
    columns = [
        Column("parameter", "Parameter"),
        Column("estimate", "Estimate"),
        Column("low", "From", group="95% interval"),
        Column("high", "To", group="95% interval"),
        Column("mean_rate", "Mean default rate"),
        Column("obligor_years", "Obligor-years"),
        Column("defaults", "Defaults"),
        Column("basel_rho", "Basel correlation"),
        Column("note", "Note"),
    ]
    given = fitted.rho if fitted.rho_interval is None else None
    notes = [
        f"Model: {model_name(given, fitted.nu)}. Log-likelihood: {fitted.log_likelihood:.2f}. The "
        f"intervals assume an autocorrelation of {fitted.autocorrelation:g} from one year's factor "
        "to the next."
    ]
    if fitted.rho_interval is not None:
        notes.append(f"One correlation serves all grades. {basis_of_correlation(history)}")
    if fitted.upper_bounds:
        notes.append(
            "A grade with no default has a 95% upper bound, capped at the top of each worse "
            "grade's interval. It can exceed a worse grade's estimate."
        )
    if moves is not None:
        notes.append(
            f"Changes of rating: {moves.history.source}, under a Gaussian factor. Defaults and "
            "withdrawn ratings do not count. To use the estimate, set market.migration_rho."
        )
    if link is not None:
        notes.append(
            f"LGDs: {link.source}. LGD is {link.base:.1%} in good years, and rises by the "
            "sensitivity times that for each standard deviation that the factor is below 0. To use "
            "the estimate, give it to a case as state_lgd.global_sensitivity."
        )
    notes.append(source_note(history))
    title = f"PDs and correlation fitted to {history.described}"
    origin: Origin = "user" if moves or link else origin_of(history)
    return Table("calibration", title, columns, rows, origin, notes)


def backtest_table(result: Backtest) -> Table:
    """Each year's defaults beside their forecast, with the test's result beneath."""
    rows: list[list[Cell]] = []
    for row in result.years:
        breached = [level(alpha) for alpha, years in result.breaches.items() if row.year in years]
        rows.append(
            [
                str(row.year),
                count(row.defaults),
                Number(row.expected, ",.1f", "count"),
                count(row.quantile_95),
                count(row.quantile_99),
                percent(row.percentile, ".1f"),
                "Basel" if isinstance(row.rho, str) else percent(row.rho, ".1f"),
                breached[-1] if breached else None,
            ]
        )
    columns = [
        Column("year", "Year"),
        Column("defaults", "Defaults"),
        Column("expected", "Mean", group="Forecast"),
        Column("quantile_95", "95%", group="Forecast"),
        Column("quantile_99", "99%", group="Forecast"),
        Column("percentile", "Percentile"),
        Column("rho", "Correlation"),
        Column("breach", "Breach"),
    ]
    history = result.history
    notes = [
        f"Model: {model_name(result.rho, result.nu)}. Each forecast rests on the earlier years "
        "alone.",
        *backtest_findings(result),
        limits_of(history),
        source_note(history),
    ]
    title = f"Backtest on {history.described}"
    return Table("backtest", title, columns, rows, origin_of(history), notes)


def backtest_findings(result: Backtest) -> list[str]:
    """The breaches, the test's verdict and its power, a sentence each."""
    years = len(result.years)
    breaches = "; ".join(
        f"at {level(alpha)}, {len(breached)} where {years * (1 - alpha):.1f} are expected"
        for alpha, breached in result.breaches.items()
    )
    outcome = "not rejected at 5%"
    if abs(result.p_value - SIGNIFICANCE) < 2 * result.p_value_error:
        outcome = f"on the edge of rejection at 5%, as {result.leaning}"
    elif result.rejected:
        outcome = f"rejected at 5%, as {result.leaning}"
    elif min(result.power.values()) < 0.5:
        outcome += ", though this test often misses a wrong model"
    power = "; ".join(f"{share:.0%} under {truth}" for truth, share in result.power.items())
    return [
        f"Breaches in {years} {'forecast' if years == 1 else 'forecasts'}: {breaches}.",
        f"The forecasts are {outcome}: the p-value is {result.p_value:.3f} (standard error "
        f"{result.p_value_error:.3f}), from {result.histories:,} simulated histories. "
        f"{INDEPENDENT_YEARS}",
        f"Power, or how often the test would reject this model if another were true: {power}. "
        f"Each rests on {result.power_histories:,} histories.",
    ]


def uncertainty_table(risk: Risk, band: Uncertainty) -> Table:
    """VaR with its band, and VaR at the history's own correlation."""
    figures = {
        "Value at risk (VaR)": risk.var,
        "Band, lower end": band.var_band[0],
        "Band, upper end": band.var_band[1],
        f"VaR at the fitted correlation of {band.fitted_rho:.1%}": band.var_at_fitted_rho,
    }
    amounts = {name: (share, risk.book.total_ead) for name, share in figures.items()}
    notes = [
        BAND_MEANING,
        f"The fitted correlation is one for all grades. {basis_of_correlation(band.history)}",
        source_note(band.history),
    ]
    title = f"How well VaR at {level(risk.alpha)} is known"
    return amounts_table("uncertainty", title, amounts, in_full(risk.book), notes)


BAND_MEANING = (
    "The band holds 90% of the VaRs when the model's PDs and correlations move as far as the "
    "history leaves them in doubt. It does not cover a wrong copula, LGD or spreads."
)


def inputs_note(origin: Origin, history: History) -> str:
    """Say whose portfolio and whose history stand behind a table that has both."""
    book = "the synthetic stand-in" if origin == "stand-in" else "the user's own"
    return f"Portfolio: {book}. {source_note(history)}"
