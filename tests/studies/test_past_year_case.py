"""A case with a `year` gives the loss in such a year, and no quantile on top of it."""

import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.case_figures import case_figures
from tailloss.analysis.cases import set_up
from tailloss.analysis.edits.past_years import year_states
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.inputs.history import shipped_history
from tailloss.present.table import records
from tailloss.studies.kerkkonen2026.finite import dependence_table
from tailloss.studies.kerkkonen2026.results import computed, dependence_rows
from tests.studies.made_up import BOOK, SAMPLE


def test_its_row_shows_the_mean_loss():
    case = Case(rho=0.2, year=2009)
    book, model = set_up(case, BOOK)
    result = case_figures(tl.risk(book, model, method="simulation", scenarios=4096), BOOK)
    rows = dependence_rows({"again": case}, {slug(case): result})
    table, _ = dependence_table(SAMPLE, rows, 0.999, published=False)
    (row,) = records(table)
    factor = year_states(shipped_history(), BOOK, tl.Model(rho=0.2))[2009].factor
    pds = stats.norm.cdf((stats.norm.ppf([0.01, 0.02]) - 0.2**0.5 * factor) / 0.8**0.5)
    mean = pds @ [12.5, 45]
    assert row["exact_var_percent"].value == pytest.approx(mean)
    assert row["var_percent"].value == pytest.approx(mean, abs=400 * result.el_error + 1e-9)
    assert "the mean loss in such a year" in table.notes[0]
    assert computed(rows) == []
