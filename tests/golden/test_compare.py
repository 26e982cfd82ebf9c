"""The comparison itself must be able to fail."""

import json

import pytest

from tailloss.present.chart import Chart, house_style, new_figure
from tailloss.present.drawn import set_errors
from tailloss.present.table import Column, Number, Table
from tailloss.present.writers.files import store_table, write_table
from tests.golden.compare import figure_differences, table_differences
from tests.golden.runs import objection
from tests.golden.tables import renew


@house_style()
def write_run(
    project, exact=1.0, simulated=2.0, error=0.01, bar=3.0, label="+0.35 pp", dots=(0, 0)
):
    columns = [Column("exact", "Exact"), Column("simulated", "Simulated")]
    row = [Number(exact), Number(simulated, std_error=error)]
    table = Table("losses", "Losses", columns, [row], "stand-in")
    write_table(table, project / "results/study/tables")
    store_table(table, project / "results/intermediate/tables/study/losses.parquet")
    figure = new_figure(1, 2)
    axes = figure.subplots()
    axes.barh([0], [bar])
    (line,) = axes.plot(dots, [0, 1], "o")
    set_errors(line, "x", [0, 10 * error])
    axes.annotate(label, (1, 0))
    Chart("bars", "Bars.", figure, "stand-in", x_error=error).save(
        project / "results/study/figures"
    )
    return project


@pytest.fixture(scope="module")
def golden(tmp_path_factory):
    folder = tmp_path_factory.mktemp("golden")
    renew(write_run(tmp_path_factory.mktemp("run")), folder)
    return folder


@pytest.mark.parametrize(
    ("change", "tables", "figures"),
    [
        ({"simulated": 2.05, "bar": 3.05, "label": "+0.36 pp"}, 0, 0),
        ({"exact": 1.00001, "label": "-0.35 pp"}, 1, 1),
        ({"simulated": 2.1, "bar": 3.1, "error": 5.0}, 1, 1),  # its own large error excuses nothing
        ({"dots": (0, 0.5)}, 0, 0),
        ({"dots": (0.01, 0)}, 0, 1),  # an exact point beside a noisy one
    ],
)
def test_only_the_golden_errors_excuse_a_change(golden, tmp_path, change, tables, figures):
    write_run(tmp_path, **change)
    assert len(table_differences(tmp_path, golden)) == tables
    assert len(figure_differences(tmp_path, golden)) == figures


def test_a_missing_result_is_a_difference(golden, tmp_path):
    assert table_differences(tmp_path, golden) == ["study/losses: the table is gone"]
    assert figure_differences(tmp_path, golden) == ["study/bars: the figure is gone"]


@pytest.mark.parametrize(
    ("record", "why"),
    [({"data": "user"}, "not from the stand-in"), ({"data": "stand-in", "config": {}}, "alpha")],
)
def test_only_a_default_run_on_the_stand_in_may_become_golden(tmp_path, record, why):
    assert "no finished run" in objection(tmp_path, {})
    (tmp_path / "results").mkdir()
    (tmp_path / "results/report.html").touch()
    (tmp_path / "results/provenance.json").write_text(json.dumps(record))
    assert why in objection(tmp_path, {})
