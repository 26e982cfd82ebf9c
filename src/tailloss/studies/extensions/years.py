"""The portfolio's loss in the state of each past year."""

import math
from dataclasses import dataclass

import numpy as np

from tailloss.analysis.edits.past_years import in_state, year_states
from tailloss.calibration.history import History
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.portfolio import Portfolio
from tailloss.present.book.history import inputs_note
from tailloss.present.book.sample import Sample
from tailloss.present.table import Cell, Column, Number, Table, percent
from tailloss.valuation.ladders import ladders_for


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
    if book.lgd_sd is not None:
        variance += book.pd @ (book.weight * book.lgd_sd) ** 2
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
