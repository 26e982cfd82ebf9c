"""A table of our own: CreditRisk+ against the Gaussian model, at equal mean and variance."""

import math
import warnings

from tailloss.analysis.equal_moments import equal_moments
from tailloss.errors import InputError
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Table, not_computed, percent
from tailloss.present.wording import level

_COLUMNS = [
    Column("measure", "Measure"),
    Column("gaussian_percent", "Gaussian"),
    Column("credit_risk_plus_percent", "CreditRisk+"),
    Column("difference_pp", "Difference (pp)"),
    NOTE,
]


def credit_risk_plus_table(sample: Sample, alpha: float) -> Table:
    """Set the two one-factor models side by side, at `alpha` and a decade to either side."""
    notes = [sample.meaning(alpha)]
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rows, variance = _rows(sample, alpha)
    except InputError as why:
        rows = [["VaR", *not_computed(why, 3)]]
    else:
        notes.append(
            "This table is ours, not the thesis's. Both models have one factor, and neither is "
            f"sampled. The gamma factor's variance of {variance:.3f} gives CreditRisk+ the "
            "Gaussian model's mean and variance on this finite portfolio, as Lucas et al. (2003) "
            "match them in the limit."
        )
        notes += [str(warning.message) for warning in caught[:1]]
    title = "CreditRisk+ and the Gaussian model at equal mean and variance"
    return Table("credit_risk_plus", title, _COLUMNS, rows, sample.origin, notes)


def _rows(sample: Sample, alpha: float) -> tuple[list[list[Cell]], float]:
    pair = equal_moments(sample.book)
    laws = (pair.gaussian, pair.credit_risk_plus)
    measures = {
        "Expected loss": [law.expected_loss() for law in laws],
        "Standard deviation": [math.sqrt(pair.loss_variance)] * 2,
    }
    for tail in (10 * (1 - alpha), 1 - alpha, (1 - alpha) / 10):
        if tail < 0.5 or tail == 1 - alpha:
            measures[f"VaR at {level(1 - tail)}"] = [law.value_at_risk(1 - tail) for law in laws]
    measures[f"ES at {level(alpha)}"] = [law.expected_shortfall(alpha) for law in laws]
    rows: list[list[Cell]] = [
        [
            name,
            percent(gaussian),
            percent(gamma),
            percent(round(gamma - gaussian, 12), "+.2f"),
            None,
        ]
        for name, (gaussian, gamma) in measures.items()
    ]
    return rows, pair.factor_variance
