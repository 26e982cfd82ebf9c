"""The default run, at full size."""

import json
import re
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

from tailloss.pipeline.catalogue import STUDIES
from tailloss.published import published_cells
from tailloss.storage import FORMAT_VERSION
from tests.golden.compare import figure_differences, run_figures, run_tables, table_differences
from tests.golden.tables import GOLDEN
from tests.runs import run


@pytest.fixture
def scorecard(full_run):
    return pd.read_csv(full_run / "results/replication/scorecard.csv", dtype={"table": "str"})


def test_every_table_is_as_its_golden_file(full_run):
    lines = table_differences(full_run, GOLDEN)
    assert not lines, "\n".join(lines)


def test_every_figure_draws_its_golden_data(full_run):
    lines = figure_differences(full_run, GOLDEN)
    assert not lines, "\n".join(lines)


def test_a_second_call_has_nothing_to_do(full_run):
    assert "Nothing to be done" in run(full_run)


def test_every_published_cell_has_the_verdict_of_its_basis(scorecard):
    assert len(scorecard) == sum(len(published_cells(name)) for name in STUDIES)
    assert set(zip(scorecard["basis"], scorecard["verdict"], strict=True)) == {
        *((basis, "match") for basis in ("input", "fitted", "recomputed", "inferred")),
        ("approximate", "approximate"),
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
    from tailloss.present.writers.files import load_table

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
    assert len(sheets) == len(run_tables(full_run)) - 1  # all but the scorecard's summary
    assert all(sheet["A2"].value.startswith("Data:") for sheet in sheets)


def test_the_report_opens_with_a_verdict_that_keeps_where_we_differ(full_run):
    report = (full_run / "results/report.html").read_text("utf-8")
    opening = report.partition('id="findings"')[2].partition("</ul>")[0]
    answer, gaps, weakness = re.findall("<li>(.*?)</li>", opening)
    assert "only on synthetic data: 12 of the 12 results" in answer
    assert re.findall(r"[-+]?0\.\d+", gaps) == ["0.35", "0.185", "+0.11", "-0.03"]
    assert "5 of 10 models" in weakness
    assert "21 simulated cells that the fit never saw are 12 distinct results" in report


def test_wrong_models_pass_as_many_cells_as_in_an_independent_simulation(full_run):
    table = pd.read_csv(full_run / "results/replication/tables/wrong_models.csv", index_col="model")
    expected = {
        "A flat correlation of 0.20": 21,
        "Sectors shuffled": 21,
        "A flat LGD of 55%": 19,
        "ν + 1": 18,
        "Global share squared": 15,
        "A flat LGD of 60%": 11,
    }
    assert table.loc[list(expected), "cells_that_pass"].to_dict() == expected
    assert (table["results_changed"].iloc[1:] > 0).all()


def test_every_simulated_cell_has_its_distance_from_print(full_run, scorecard):
    noise = pd.read_csv(full_run / "results/replication/tables/thesis_noise.csv")
    simulated = scorecard.query("verdict == 'within_noise'")
    assert sorted(noise["cell"]) == sorted(simulated["cell"])
    assert noise["distance"].notna().all()


def test_tables_6_7_and_11_show_what_the_thesis_prints(full_run):
    def printed(name):
        path = full_run / f"results/kerkkonen2026/tables/{name}.csv"
        return pd.read_csv(path, index_col="case")["printed"].dropna().to_dict()

    assert printed("table_06")["equal_weight"] == 3.86
    assert [printed("table_07")[case] for case in ("one_factor", "gaussian")] == [3.26, 3.20]
    assert "price_matrix" not in printed("table_07")
    assert list(printed("table_11").values()) == [3.02, 3.26, 2.24, 3.67]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_all_tables_and_figures_compile_into_one_pdf(full_run, tmp_path):
    results = full_run / "results"
    floats = {f"tab:{name}": path for name, path in run_tables(full_run).items()}
    floats |= {f"fig:{name}": path for name, path in run_figures(full_run).items()}
    labels = [label.replace("/", ":") for label in floats]
    lines = [
        r"\documentclass{article}\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,caption,graphicx,longtable}",
        rf"\graphicspath{{{{{results.as_posix()}/}}}}\begin{{document}}",
        *(path.with_suffix(".tex").read_text("utf-8") + r"\clearpage" for path in floats.values()),
        r"\end{document}",
    ]
    (tmp_path / "all.tex").write_text("\n".join(lines), encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    log = (tmp_path / "all.log").read_text("latin-1")
    assert done.returncode == 0, log[-1500:]
    assert not re.findall(r"Overfull \\hbox.*|Float too large.*|Missing character.*", log)
    numbered = re.findall(r"\\newlabel\{(.*?)\}\{\{\d", (tmp_path / "all.aux").read_text("latin-1"))
    assert numbered == labels
