import csv
import html
import math
import re
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailloss.errors import InputError
from tailloss.present.chart import Chart, house_style, new_figure, plain_label
from tailloss.present.table import Column, Number, Table, percent, table_from_frame
from tailloss.present.writers.files import load_table, store_table, write_chart, write_table
from tailloss.present.writers.markdown import to_markdown
from tailloss.present.writers.terminal import show
from tailloss.present.writers.workbook import write_workbook
from tailloss.storage import read_details, replacing
from tailloss.text import escape_csv, unescape_csv
from tests.files import AWKWARD_NAMES

TABLE = Table(
    "table_03",
    "Names",
    [Column("issuer", "Issuer"), Column("var_percent", "VaR"), Column("index", "Index")],
    [[name, percent(1 / 3, std_error=0.001), Number(-math.inf)] for name in AWKWARD_NAMES],
    "stand-in",
    ["A note on ρ ≤ 5%."],
)


def test_csv_keeps_full_precision_and_runs_nothing(tmp_path):
    write_table(TABLE, tmp_path)
    rows = list(csv.DictReader((tmp_path / "table_03.csv").read_text("utf-8").splitlines()))
    assert not any(row["issuer"][0] in "=+-@" for row in rows)
    assert [unescape_csv(row["issuer"]) for row in rows] == AWKWARD_NAMES
    assert (float(rows[0]["var_percent"]), rows[0]["data"]) == (100 * (1 / 3), "synthetic stand-in")


@given(st.text("'=+-@ \ta1"))
def test_the_csv_escape_is_undone(text):
    assert unescape_csv(escape_csv(text)) == text


def test_markdown_shows_names_as_text():
    from markdown_it import MarkdownIt

    table = replace(TABLE, rows=[*TABLE.rows, ["\x01", None, None], ["007", None, None]])
    page = MarkdownIt().enable("table").render(to_markdown(table))
    cells = [html.unescape(cell) for cell in re.findall("<tr>\n<td.*?>(.*)</td>", page)]
    assert cells == [*AWKWARD_NAMES, "", "007"]
    assert "<b>" not in page
    assert "synthetic" in to_markdown(TABLE)


def test_latex_compiles_and_shows_names_as_text(tmp_path):
    write_table(TABLE, tmp_path, "study")
    latex = (tmp_path / "table_03.tex").read_text("utf-8")
    assert r"AT\&T 5\% \$\_\#" in latex
    assert r"\caption{Names}\label{tab:study:table_03}" in latex
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    document = r"\documentclass{article}\usepackage{booktabs,caption,graphicx,longtable}"
    document += r"\begin{document}\input{table_03}\end{document}"
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", document], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-1500:]


def test_the_workbook_has_numbers_with_formats_and_no_formulas(tmp_path):
    write_workbook(tmp_path / "tables.xlsx", {"study": [TABLE]})
    rows = list(openpyxl.load_workbook(tmp_path / "tables.xlsx")["study table_03"].iter_rows(4, 10))
    assert [(row[0].value, row[0].data_type) for row in rows] == [(n, "s") for n in AWKWARD_NAMES]
    assert (rows[0][1].value, rows[0][1].number_format) == (pytest.approx(100 / 3), '0.00"%"')


def test_the_terminal_shows_names_as_text(capsys):
    show(TABLE)
    shown = capsys.readouterr().out
    assert all(name in shown for name in AWKWARD_NAMES)


@house_style()
def test_figure_labels_are_not_mathematics(tmp_path):
    figure = new_figure()
    figure.subplots().barh([plain_label(name) for name in [*AWKWARD_NAMES, r"$\bad{$"]], 1)
    Chart("names", "Names.", figure, "stand-in").save(tmp_path)
    assert any("synthetic" in text.get_text() for text in figure.texts)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["names.pdf", "names.png"]


@house_style()
@pytest.mark.parametrize(
    ("origin", "in_caption", "on_figure"),
    [
        ("user", False, "Data: the user's own files. At 5%."),
        ("user", True, ""),
        ("stand-in", True, "Data: synthetic"),
    ],
)
def test_a_figures_notes_can_move_into_its_caption(tmp_path, origin, in_caption, on_figure):
    figure = new_figure(1)
    write_chart(Chart("tails", "Tails.", figure, origin, "At 5%."), tmp_path, "study", in_caption)
    assert [text.get_text() for text in figure.texts] == [on_figure]
    latex = (tmp_path / "tails.tex").read_text("utf-8")
    assert (r"At 5\%.}\label{fig:study:tails}" in latex) == in_caption


def test_a_stored_table_comes_back_whole_and_a_later_format_is_refused(tmp_path, monkeypatch):
    store_table(TABLE, path := tmp_path / "table.parquet")
    assert load_table(path) == TABLE
    monkeypatch.setattr("tailloss.storage.FORMAT_VERSION", 0)
    with pytest.raises(InputError, match="format version 1"):
        read_details(path)


def test_a_list_from_a_frame_goes_to_every_writer(tmp_path):
    due = pd.to_datetime(["2030-01-02", None], utc=True)
    frame = pd.DataFrame({"code": [7, 8], "pd": [0.015, None], "due": due})
    columns = [Column("code", "Code"), Column("pd", "PD", ".2%"), Column("due", "Due")]
    table = table_from_frame("all", "All", [*columns, Column("absent", "")], frame, "user")
    assert table.rows == [("7", 0.015, pd.Timestamp("2030-01-02")), ("8", None, None)]
    write_table(table, tmp_path)
    assert r"7 & 1.50\% & 2030-01-02 \\" in (tmp_path / "all.tex").read_text("utf-8")
    assert "\n7,0.015,2030-01-02" in (tmp_path / "all.csv").read_text("utf-8")
    store_table(table, path := tmp_path / "all.parquet")
    assert load_table(path) == replace(table, rows=[list(row) for row in table.rows], notes=[])


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "table.csv").write_text("whole")

    def fill_the_disk():
        with replacing(path) as draft:
            draft.write_text("ha")
            raise OSError(28, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        fill_the_disk()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        ("table.csv", "whole")
    ]
