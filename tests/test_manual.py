"""The manual's examples run, and its links and tables hold."""

import doctest
import re
import shutil
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import tailloss as tl
from tailloss.pipeline.catalogue import STUDIES, study
from tailloss.resources import PACKAGE
from tests.golden.tables import GOLDEN

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("data/*/README.md")]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_api_guide(clone):
    text = "\n".join(blocks("docs/api.md", "pycon"))
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, "api", None, 0)
    )
    assert (result.failed, result.attempted > 0) == (0, True)


def test_the_reference_has_every_public_name():
    words = set(re.findall(r"\w+", (ROOT / "docs/reference.md").read_text("utf-8")))
    assert not {*tl.__all__, *tl.limit_laws.__all__, "Job"} - words


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert links
    assert not [(page.name, link) for page, link in links if not (page.parent / link).exists()]


def test_every_table_and_figure_is_in_the_index():
    sections = dict(
        re.findall(
            r"## (\w+)\n(.*?)(?=\n## |\Z)", (ROOT / "docs/outputs.md").read_text("utf-8"), re.DOTALL
        )
    )
    for name in STUDIES:
        assert not [
            n for n in study(name).TABLES + study(name).FIGURES if f"`{n}`" not in sections[name]
        ]


def test_the_headline_table_is_the_golden_one():
    cases = pd.read_csv(GOLDEN / "kerkkonen2026/table_07.csv").set_index("case")
    best = cases["exact_var_percent"].fillna(cases["var_percent"])
    shown = re.findall(r"\| (\d+\.\d\d) \| [\d.]+ to ", (ROOT / "README.md").read_text("utf-8"))
    assert shown == [
        f"{best[name]:.2f}" for name in ("one_factor", "sector_50", "state_medium", "t_5")
    ]


def test_the_notebook(clone, monkeypatch):
    monkeypatch.chdir("examples")
    notebook = nbformat.read("risk.ipynb", 4)
    nbformat.validate(notebook)
    names = {}
    shown = []
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        statements, _, last = cell.source.rpartition("\n")
        exec(statements, names)
        shown.append(eval(last, names))
    result, notes, ax, largest, fat_tailed = shown
    assert "9,150,000.00" in result._repr_html_()
    assert [key for key, _, _ in notes] == ["merged", "fallback_lgd"]
    assert (len(ax.lines), len(largest)) == (4, 3)
    assert fat_tailed.loc["es", "share"] > result.es


def test_the_architecture_names_only_code_that_exists():
    paths = re.findall(r"`(\w+/[\w/.]*)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert len(paths) > 10
    assert not [path for path in paths if not ((PACKAGE / path).exists() or (ROOT / path).exists())]
