from dataclasses import replace

import pytest

from tailloss.analysis.cases import SHIPPED_DATA
from tailloss.config.case_names import slug
from tailloss.config.cases import AsrfCase, Case
from tailloss.config.loading import default_config
from tailloss.present.drawn import drawn_data
from tailloss.present.table import records
from tailloss.present.wording import IN_A_PAST_YEAR
from tailloss.studies.kerkkonen2026 import figures
from tailloss.studies.kerkkonen2026.finite import concentration_table, dependence_table
from tailloss.studies.kerkkonen2026.limit import robustness_table, sensitivity_table
from tailloss.studies.kerkkonen2026.results import (
    concentration_rows,
    dependence_rows,
    model_labels,
)
from tests.studies.made_up import SAMPLE, default_results, measures

CASES = default_config().cases


def test_the_finite_portfolio_is_drawn_at_its_var():
    results = default_results(baseline=measures(exact_var=0.034, asrf_var=0.03))
    rows = concentration_rows({"baseline": CASES.concentration["baseline"]}, results)
    (panel,) = drawn_data(figures.concentration_gap(SAMPLE, rows, 0.999).figure)
    drawn = {series["name"]: series["x"] for series in panel["series"]}
    assert (drawn["ASRF formula"], drawn["Finite portfolio"]) == ([3.0], [3.4])
    assert "+0.40 pp" in panel["texts"]


def test_the_exact_var_answers_the_printed_cell_and_the_simulated_one_stays():
    results = default_results(t_5=measures(0.111, exact_var=0.112))
    table, _ = dependence_table(SAMPLE, dependence_rows(CASES.dependence, results), 0.999, True)
    rows = {row["case"]: row for row in records(table)}
    shown = [rows["t_5"][key] for key in ("var_percent", "exact_var_percent", "printed")]
    assert [cell.value for cell in shown] == pytest.approx([11.1, 11.2, 11.3])
    assert [cell.cell for cell in shown] == ["", "var|B|nu=5", ""]
    assert rows["state_mild"]["var_percent"].cell == "var|C|mild"
    words = [rows[f"state_{name}"]["scenario"].split()[0] for name in ("mild", "medium", "strong")]
    assert words == ["Mild", "Medium", "Strong"]


def test_a_run_without_a_scorecard_shows_nothing_printed():
    rows = concentration_rows(CASES.concentration, default_results())
    tables = concentration_table(SAMPLE, rows, 0.999, published=False)
    assert not [column for table in tables for column in table.columns if "printed" in column.key]


def test_only_different_models_with_one_label_get_their_names_added():
    cases = {"a": Case(label="X", nu=5), "b": Case(label="X", nu=6), "c": Case(), "d": Case()}
    assert list(model_labels(cases).values()) == ["X (a)", "X (b)", *["Gaussian, one factor"] * 2]


@pytest.mark.parametrize(("origin", "marked"), [("stand-in", True), ("user", False)])
def test_table_6_says_which_of_its_matches_with_print_are_fitted(origin, marked):
    rows = concentration_rows(CASES.concentration, default_results())
    brief, further = concentration_table(replace(SAMPLE, origin=origin), rows, 0.999, True)
    assert ("the ten largest are fitted" in " ".join(brief.notes)) == marked
    assert ("agreement in that row is no evidence" in " ".join(further.notes)) == marked


@pytest.mark.parametrize("year", [None, 2009])
def test_tables_5_6_and_10_explain_a_row_for_a_past_year(year):
    case = AsrfCase(year=year)
    cases = {"row": case}
    tables = [
        sensitivity_table(SAMPLE, cases, SHIPPED_DATA, 0.999),
        *concentration_table(
            SAMPLE, concentration_rows(cases, {slug(case): measures()}), 0.999, published=True
        ),
        robustness_table(SAMPLE, cases, SHIPPED_DATA, 0.999),
    ]
    assert {IN_A_PAST_YEAR in table.notes[0] for table in tables} == {year is not None}
