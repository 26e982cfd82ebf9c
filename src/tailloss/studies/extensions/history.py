"""What default history says of the portfolio: VaR's bands, and its loss in past years."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.analysis.edits.past_years import in_state, year_states
from tailloss.analysis.history import basis_of_correlation, gaussian_fit
from tailloss.analysis.measure import value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.analysis.uncertainty import Source, var_band
from tailloss.calibration.history import History
from tailloss.core.computation import Computation
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.history import BAND_MEANING, inputs_note
from tailloss.present.book.sample import Sample
from tailloss.present.table import Cell, Column, Number, Table, in_percent, percent
from tailloss.studies.kerkkonen2026.bootstrap import interval
from tailloss.valuation.ladders import ladders_for, lgd_variance

_SOURCES: dict[Source, str] = {
    "pd": "PDs",
    "rho": "Correlation",
    "both": "PDs and correlation",
}


@dataclass(frozen=True)
class Band:
    """A VaR, and the ends that hold 90% of the VaRs when `label` is uncertain."""

    label: str
    var: Estimate
    low: Estimate
    high: Estimate
    from_history: bool


def bands_of(
    history: History, book: Portfolio, replicates: pd.DataFrame | None, computation: Computation
) -> list[Band]:
    """The history's bands, then Table 11's if the baseline was resampled."""

    def band(label: str, model: Model, source: Source) -> Band:
        var = value_at_risk(book, model, computation)
        ends = var_band(book, model, history, computation, source)
        low, high = (replace(var, value=end) for end in ends)
        return Band(label, var, low, high, from_history=True)

    bands = [band(label, ONE_FACTOR, source) for source, label in _SOURCES.items()]
    fitted = float(gaussian_fit(history).rho)
    bands.append(band(f"Both, around the fitted ρ = {fitted:.1%}", Model(rho=fitted), "both"))
    if replicates is not None:
        resampled = {"precise": "Issuers resampled", "plain": "The same, with simulation noise"}
        for column, label in resampled.items():
            low, high = interval(replicates[column].to_numpy())
            bands.append(Band(f"{label} (Table 11)", bands[0].var, low, high, from_history=False))
    return bands


def band_table(sample: Sample, history: History, bands: list[Band], alpha: float) -> Table:
    """A row for each source of uncertainty."""
    rows: list[list[Cell]] = [
        [
            band.label,
            *(in_percent(figure) for figure in (band.var, band.low, band.high)),
            in_percent(band.high - band.low),
        ]
        for band in bands
    ]
    columns = [
        Column("source", "What is in doubt"),
        Column("var_percent", "VaR"),
        Column("p5_percent", "P5"),
        Column("p95_percent", "P95"),
        Column("width_percent", "Width"),
    ]
    notes = [
        sample.meaning(alpha),
        f"The model is Gaussian, with one factor. {BAND_MEANING}",
        f"The fitted correlation is one for all grades. {basis_of_correlation(history)}",
        "Table 11 varies the holdings, which their owner knows exactly.",
        inputs_note(sample.origin, history),
    ]
    if all(band.from_history for band in bands):
        notes[-2] = "Table 11 has no row for this model, so none stands beside these."
    return Table("uncertainty", "How well VaR is known", columns, rows, sample.origin, notes)


@dataclass(frozen=True)
class PastYear:
    """A year's default rate over all grades, its factor, and the portfolio's loss in that state."""

    year: int
    default_rate: float
    factor: float
    mean: float
    sd: float


def past_years(history: History, book: Portfolio) -> list[PastYear]:
    """Put the portfolio into each year's state, under the baseline model."""
    states = year_states(history, book, ONE_FACTOR)
    moments = [mean_and_sd(*in_state(state, book, ONE_FACTOR)) for state in states.values()]
    rates = history.defaults.sum(axis=1) / history.obligors.sum(axis=1)
    return [
        PastYear(year, float(rate), states[year].factor, mean, sd)
        for year, rate, (mean, sd) in zip(history.years, rates, moments, strict=True)
    ]


def mean_and_sd(book: Portfolio, independent: Model) -> tuple[float, float]:
    """Return the mean and the standard deviation of the loss in a state."""
    ladders = ladders_for(book, independent)
    means = np.bincount(ladders.obligor, ladders.probability * ladders.loss)
    variance = ladders.probability @ (ladders.loss - means[ladders.obligor]) ** 2
    variance += ladders.probability @ lgd_variance(book, ladders)
    return float(means.sum()), math.sqrt(variance)


def years_table(sample: Sample, history: History, years: list[PastYear]) -> Table:
    """A row for each year."""
    rows: list[list[Cell]] = [
        [
            str(row.year),
            percent(row.default_rate),
            Number(row.factor, "+.2f"),
            percent(row.mean, ".3f"),
            percent(row.sd, ".3f"),
        ]
        for row in years
    ]
    columns = [
        Column("year", "Year"),
        Column("default_rate", "Default rate", group="History"),
        Column("factor", "Factor", group="History"),
        Column("el_percent", "Expected", group="Portfolio's loss"),
        Column("sd_percent", "Standard deviation", group="Portfolio's loss"),
    ]
    notes = [
        "A year's state is the factor's mean given that year's counts, under the Gaussian "
        "one-factor model. The loss is one year's, from defaults alone, on today's exposures, PDs "
        "and LGDs. What still varies is which issuers default. It is no realised loss.",
        inputs_note(sample.origin, history),
    ]
    title = "The portfolio in the state of each past year"
    return Table("historical_years", title, columns, rows, sample.origin, notes)
