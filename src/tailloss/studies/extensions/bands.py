"""VaR's band from the PDs, from the correlation and from both, beside the bootstrap's."""

from dataclasses import dataclass, replace

import pandas as pd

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
from tailloss.present.table import Cell, Column, Table, in_percent
from tailloss.studies.kerkkonen2026.bootstrap import interval

_SOURCES: dict[Source, str] = {
    "pd": "PDs",
    "rho": "Correlation",
    "both": "PDs and correlation",
}


@dataclass(frozen=True)
class Band:
    """A VaR, and the ends that hold 90% of the VaRs when `label` is in doubt."""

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
    """A row for each source of doubt."""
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
