"""The default run, at full size."""

import json

import openpyxl
import pandas as pd
import pytest

from tailloss.published import published_cells
from tailloss.storage import FORMAT_VERSION
from tailloss.studies.catalogue import STUDIES
from tests.golden.tables import GOLDEN, differences, table_names
from tests.runs import run


@pytest.fixture
def scorecard(full_run):
    return pd.read_csv(full_run / "results/replication/scorecard.csv", dtype={"table": "str"})


def test_every_table_is_as_its_golden_file(full_run):
    names = table_names(GOLDEN, "*/*.csv")
    assert table_names(full_run / "results", "*/tables/*.csv") == names
    lines = [line for name in names for line in differences(full_run, name)]
    assert not lines, "\n".join(lines)


def test_a_second_call_has_nothing_to_do(full_run):
    assert "Nothing to be done" in run(full_run)


def test_every_published_cell_has_the_verdict_of_its_basis(scorecard):
    assert len(scorecard) == sum(len(published_cells(name)) for name in STUDIES)
    assert set(zip(scorecard["basis"], scorecard["verdict"], strict=True)) == {
        *(
            (basis, "match")
            for basis in ("input", "fitted", "recomputed", "approximate", "inferred")
        ),
        ("predicted", "within_noise"),
        ("inferred", "within_noise"),
        ("erratum", "erratum"),
    }
    assert set(scorecard.query("basis == 'fitted'")["data"]) == {"stand-in"}


def test_companion_cells_agree_with_independent_values(scorecard, outside):
    expected = pd.read_csv(outside("published/companion_check_values.csv"), dtype={"table": "str"})
    both = expected.merge(scorecard, how="left")
    assert both["computed"].tolist() == pytest.approx(both["value"].tolist(), rel=1e-6)


def test_truncated_integrals_give_the_printed_errata(full_run):
    from tailloss.output.table_files import load_table

    printed = published_cells("lucas2002").set_index(["table", "cell"])
    for number, tolerances in (("1", 1.9 / 1.5), ("2", 1.9 / 2)):  # 1.9 units of the last digit
        table = load_table(
            full_run / f"results/intermediate/tables/lucas2002/table_0{number}_truncated.parquet"
        )
        cells = [cell for row in table.rows for cell in row[2:] if "evt" not in cell.cell]
        wanted = printed.loc[number].loc[[cell.cell for cell in cells]]
        assert len(cells) == 192
        assert (
            (wanted["printed"] - [cell.value for cell in cells]).abs()
            < tolerances * wanted["tolerance"]
        ).all()


@pytest.mark.parametrize("name", ["table_06", "table_07"])
def test_simulated_vars_are_precise_and_agree_with_exact_ones(full_run, name):
    table = pd.read_csv(full_run / f"results/kerkkonen2026/tables/{name}.csv")
    assert (table["var_std_error_pp"] < 0.003 * table["var_percent"]).all()
    exact = table.dropna(subset="exact_var_percent")
    assert len(exact) >= 2
    assert (
        (exact["var_percent"] - exact["exact_var_percent"]).abs()
        <= 4 * exact["var_std_error_pp"] + 0.002
    ).all()


def test_every_output_names_its_data(full_run):
    import pyarrow.parquet as pq

    results = full_run / "results"
    for path in results.glob("kerkkonen2026/tables/*"):
        assert "synthetic" in path.read_text("utf-8"), path
    for path in results.rglob("*.parquet"):
        assert pq.read_schema(path).metadata[b"tailloss.format_version"] == b"%d" % FORMAT_VERSION
    provenance = json.loads((results / "provenance.json").read_text())
    assert (provenance["data"], provenance["seeds"]) == ("stand-in", {"seed": 2026})
    sheets = openpyxl.load_workbook(results / "tables.xlsx").worksheets[1:]
    assert len(sheets) == len(table_names(results, "[kl]*/tables/*.csv"))
    assert all(sheet["A2"].value.startswith("Data:") for sheet in sheets)
