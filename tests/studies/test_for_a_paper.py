"""The numbered tables and the macros, as a paper takes them."""

import re
import shutil

import pandas as pd
import pytest

from tests.files import write
from tests.runs import configure, launch, run
from tests.test_tutorial import ROOT

EXPORTS = {
    "pd_file": str(ROOT / "examples/exports/pds.csv"),
    "bond_file": str(ROOT / "examples/exports/bonds.csv"),
}


def numbered(full_run):
    return sorted(full_run.glob("results/*/tables/table_[0-9][0-9].tex"))


def test_a_numbered_table_is_not_scaled_and_has_a_short_note(full_run):
    assert len(numbered(full_run)) == 22
    for path in numbered(full_run):
        latex = path.read_text("utf-8")
        assert "resizebox" not in latex, path
        assert len(re.findall(r"\\footnotesize\\raggedright (.*)", latex)[-1].split()) < 110, path


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_they_fit_the_page_of_an_article(full_run, tmp_path, size):
    lines = [
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs,caption,graphicx,longtable}}",
        (full_run / "results/kerkkonen2026/numbers.tex").read_text("utf-8"),
        r"\begin{document}\tlVarTFive",
        *(path.read_text("utf-8") + r"\clearpage" for path in numbered(full_run)),
        r"\end{document}",
    ]
    write(tmp_path / "paper.tex", "\n".join(lines))
    printed = launch(["pdflatex", "-halt-on-error", "paper.tex"], tmp_path)
    assert not re.findall("Overfull.*|Float too large.*", printed)


def test_the_macros_are_the_headline_numbers_and_name_their_data(full_run):
    text = (full_run / "results/kerkkonen2026/numbers.tex").read_text("utf-8")
    macros = dict(re.findall(r"\\newcommand\{\\(\w+)\}\{(.*)\}", text))
    # The thesis prints these three.
    assert [macros[n] for n in ("tlIssuers", "tlAsrfVar", "tlEl")] == ["765", r"3.02\%", r"0.165\%"]
    cases = pd.read_csv(full_run / "results/kerkkonen2026/tables/table_07.csv", index_col="case")
    assert macros["tlVarTFive"] == rf"{cases.loc['t_5', 'exact_var_percent']:.2f}\%"
    assert cases.loc["t_5_sector", ["nu", "global_share"]].astype(float).tolist() == [5, 0.5]
    assert macros["tlData"] == "synthetic stand-in"


def test_published_values_stand_beside_a_users_only_on_request(tmp_path):
    for asked in (False, True):
        configure(tmp_path, {"inputs": EXPORTS, "show_published": asked})
        run(tmp_path, "table_06")
        shown = (tmp_path / "results/kerkkonen2026/tables/table_06.md").read_text("utf-8")
        assert ("3.20%" in shown, "Published" in shown) == (asked, asked)


def test_table_2_states_what_was_done(tmp_path):
    bonds = pd.read_csv(EXPORTS["bond_file"]).drop(columns="Instrument Type")
    bonds.to_csv(tmp_path / "untyped.csv", index=False)
    settings = {"exposure": {"as_of": "2026-03-31"}, "filters": {"exclude_sectors": ["Energy"]}}
    configure(tmp_path, {"inputs": EXPORTS | {"bond_file": "untyped.csv"}}, settings)
    run(tmp_path, "table_02")
    table = pd.read_csv(tmp_path / "results/kerkkonen2026/tables/table_02.csv", index_col="item")
    stated = table["setting"]
    assert stated["Date of the data"] == "2026-03-31"
    assert stated["Filters"] == "Without the sectors Energy"
    assert stated["Baseline universe"].startswith("No debt screen for untyped.csv")
