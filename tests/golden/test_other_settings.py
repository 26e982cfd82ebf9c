"""A small run in which no setting has its default, against golden results and closed forms."""

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.stats import norm

from tests.golden.compare import figure_differences, table_differences
from tests.golden.runs import OTHER_SETTINGS, run_other_settings
from tests.golden.tables import GOLDEN_OTHER

ALPHA = OTHER_SETTINGS["alpha"]


@pytest.fixture
def other_run(made_once):
    return made_once("other_settings", run_other_settings)


def table(project, name):
    return pd.read_csv(project / f"results/kerkkonen2026/tables/{name}.csv", index_col=0)


def test_every_table_is_as_its_golden_file(other_run):
    lines = table_differences(other_run, GOLDEN_OTHER)
    assert not lines, "\n".join(lines)


def test_every_figure_draws_its_golden_data(other_run):
    lines = figure_differences(other_run, GOLDEN_OTHER)
    assert not lines, "\n".join(lines)


def test_table_5_is_the_vasicek_formula_at_the_level_of_the_run(other_run):
    book = pd.read_parquet(other_run / "results/intermediate/portfolio.parquet")
    stressed = norm.cdf((norm.ppf(book["pd"]) + np.sqrt(0.12) * norm.ppf(ALPHA)) / np.sqrt(0.88))
    expected = 100 * (book["weight"] * book["lgd"] * stressed).sum()
    assert table(other_run, "table_05").loc["rho_12", "var_percent"] == pytest.approx(expected)


def test_table_11_has_the_5th_and_95th_percentile_of_the_replicates(other_run):
    parts = sorted(other_run.glob("results/intermediate/bootstrap/baseline.*.parquet"))
    replicates = 100 * pd.concat(map(pd.read_parquet, parts))
    assert len(replicates) == OTHER_SETTINGS["bootstrap"]["replicates"]
    row = table(other_run, "table_11").loc["one_factor"]
    for prefix, column in (("", "plain"), ("issuers_", "precise")):
        shown = [row[f"{prefix}p5_percent"], row[f"{prefix}p95_percent"]]
        assert shown == pytest.approx(np.percentile(replicates[column], [5, 95]))


def test_plain_sampling_agrees_with_the_exact_engine(other_run):
    rows = table(other_run, "table_07").dropna(subset="exact_var_percent")
    misses = (rows["var_percent"] - rows["exact_var_percent"]) / rows["var_std_error_pp"]
    assert len(rows) >= 1
    assert misses.abs().max() < 4


def test_nothing_printed_at_another_level_stands_beside_these_results(other_run):
    assert table(other_run, "table_07")["printed"].isna().all()
    report = (other_run / "results/report.html").read_text("utf-8")
    assert "its cells must differ" in report
    assert "This run cannot say whether the thesis is replicated." in report
    assert 'id="findings-published"' not in report


def test_table_8_names_its_invented_issuers(other_run):
    names = set(table(other_run, "table_08")["issuer"])
    real = set(pd.read_csv(GOLDEN_OTHER.parent / "kerkkonen2026/table_08.csv")["issuer"])
    text = (other_run / "results/kerkkonen2026/tables/table_08.md").read_text("utf-8")
    invented = text.partition("Invented issuers: ")[2].partition(". The other names")[0]
    assert set(invented.split("; ")) == names - real != set()


def test_the_notes_of_a_figure_are_in_its_caption(other_run):
    figures = other_run / "results/kerkkonen2026/figures"
    with Image.open(figures / "var_by_case.png") as image:
        captions = image.info["Description"], (figures / "var_by_case.tex").read_text("utf-8")
    assert all("synthetic stand-in" in text and "VaR is the 99" in text for text in captions)
