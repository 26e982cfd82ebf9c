import pandas as pd
import pytest

from tailloss.present.drawn import drawn_data
from tailloss.present.table import Column, Number, Table
from tailloss.present.writers.html import render
from tailloss.studies.kerkkonen2026.figures import computed_against_printed
from tailloss.studies.replication.findings import scorecard_findings
from tailloss.studies.replication.results import Results
from tailloss.studies.replication.scorecard import score
from tailloss.studies.replication.sections import replication_page


def scored(study, table, cells, origin="stand-in", unit="percent"):
    rows = [[Number(value, unit=unit, cell=key)] for key, value in cells.items()]
    return score(study, [Table("t", "T", [Column("x", "X")], rows, origin, (), table)], origin)


def test_verdicts_follow_the_basis_and_the_tolerance():
    cells = {"var_asrf|baseline": 3.016, "var_mc|baseline": 3.37, "var_mc|top50": 4.8}
    verdicts = scored("kerkkonen2026", "6", cells).set_index("cell")["verdict"]
    assert list(verdicts[[*cells, "gap|top50"]]) == [
        "match",
        "within_noise",
        "differs",
        "not_computed",
    ]


def test_an_approximate_cell_is_no_match_and_a_missing_cell_is_no_miss():
    cell = (
        score("lucas2001", [], "printed").query("basis == 'approximate' and printed > 10").iloc[0]
    )
    near = scored("lucas2001", "4", {cell["cell"]: 1.02 * cell["printed"]}, "printed", "bp")
    assert near["verdict"].value_counts().to_dict() == {"not_computed": 201, "approximate": 1}

    scorecard = pd.concat([near, scored("kerkkonen2026", "5", {"var|baseline": 3.02})])
    text = " ".join(scorecard_findings(scorecard))
    assert "1 of 1 fitted cells match" in text
    assert "miss by up to 2.0%" in text
    assert "425 published cells were not computed" in text


def test_a_run_of_studies_without_printed_cells_still_has_a_report():
    lists = {"scorecard": score("lucas2003", [], "printed")}
    results = Results("stand-in", 0.999, {"lucas2003": {}}, {"lucas2003": []}, lists, [], None)
    assert "Applied Mathematical Finance" in render(replication_page(results))


@pytest.mark.parametrize("origin", ["stand-in", "user"])
def test_the_figure_shows_a_cell_of_opposite_sign_and_one_far_out(origin):
    cells = {"gap|equal_weight": 0.105, "var_mc|top50": 0.0, "var_asrf|top50": 2.295}
    chart = computed_against_printed(scored("kerkkonen2026", "6", cells, origin), origin)
    panel, values = drawn_data(chart.figure)
    points = [x for series in panel["series"][1:] for x in series["x"]]
    assert {-3, -0.5, 0.5} <= {round(x, 5) for x in points}
    assert "0.105 against -0.030" in values["texts"]
