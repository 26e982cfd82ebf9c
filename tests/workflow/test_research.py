"""Own models, sweeps, several samples and plain results, in a user's project."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import tailloss as tl
from tests.files import write
from tests.runs import configure, jobs, planned, run, snakemake
from tests.workflow.toys import set_up, toy

ROOT = Path(__file__).parents[2]
BOOK = "issuer,ead,pd,lgd\nA,5,0.02,0.5\nB,3,0.01,0.4\nC,2,0.05,0.6\n"
INDEPENDENT = """
import numpy as np

def independent(book, rng, n, scale=1):
    with open("scales.txt", "a") as calls:
        calls.write(f"{scale} ")
    return np.tile(scale * book.pd, (n, 1))
"""
OWN = {"custom": "scripts/own.py:independent"}


@pytest.fixture
def small(tmp_path):
    """Set a project of three issuers up."""
    write(tmp_path / "book.csv", BOOK)
    write(tmp_path / "scripts/own.py", INDEPENDENT)
    return lambda **settings: configure(tmp_path, {"inputs": {"portfolio": "book.csv"}}, settings)


def test_an_own_model_gets_a_row_contributions_and_a_bootstrap(small, tmp_path):
    named = {"cases": ["own"]}
    small(cases={"dependence": {"own": OWN}}, contributions=named, bootstrap=named, alpha=0.99)
    targets = "table_07", "table_11", "issuer_contributions"
    run(tmp_path, *targets)
    results = tmp_path / "results/kerkkonen2026"
    row = pd.read_csv(results / "tables/table_07.csv", index_col="case").loc["own"]
    assert row["var_percent"] == pytest.approx(25)  # A defaults twice in a hundred years
    parts = pd.read_csv(results / "contributions.csv", index_col="issuer")
    assert parts["var"].to_dict() == pytest.approx({"A": 0.25, "B": 0, "C": 0})
    assert "own" in set(pd.read_csv(results / "tables/table_11.csv")["case"])
    write(tmp_path / "scripts/own.py", INDEPENDENT + "\n")
    redone = planned(tmp_path, *targets)
    assert (redone["simulate"], redone["resample"], "aggregate" in redone) == (1, 1, False)


@pytest.mark.parametrize(
    ("script", "said"),
    [
        (None, "scripts/own.py"),
        ("1 / 0", r"own\.py cannot be run: ZeroDivisionError"),
        ("def independent(book, rng, n): return book.pd", r"own\.py:independent .* shape \(3,\)"),
    ],
)
def test_a_faulty_script_stops_the_run_and_is_named(small, tmp_path, script, said):
    small(sweeps={"s": {"case": OWN, "vary": {"lgd": [0.5]}}})
    (tmp_path / "scripts/own.py").unlink()
    if script:
        write(tmp_path / "scripts/own.py", script)
    assert re.search(f"Error: .*{said}", run(tmp_path, "sweeps", status=2))


def test_a_sweep_gives_what_the_library_does(small, tmp_path):
    small(sweeps={"tails": {"case": {"lgd_scale": 1}, "vary": {"nu": [3, 7.125], "rho": [0.2]}}})
    assert jobs(run(tmp_path, "sweeps")) == {"aggregate": 1, "sweep": 1}
    points = pd.read_csv(tmp_path / "results/sweeps/tails.csv")
    book = tl.read_portfolio(tmp_path / "book.csv")
    assert points["nu"].tolist() == [3, 7.125]
    for point in points.itertuples():
        risk = tl.risk(book, tl.Model(nu=point.nu, rho=0.2))
        assert (point.el, point.var, point.es) == pytest.approx((0.0122, risk.var, risk.es))
        assert (point.method, point.var_std_error) == ("exact", 0)
    assert "7.125" in (tmp_path / "results/sweeps/tables/tails.tex").read_text("utf-8")
    assert (tmp_path / "results/sweeps/figures/tails.pdf").exists()


def test_a_sweep_computes_only_new_points_unless_their_book_or_script_is_new(small, tmp_path):
    def computed(*scales):
        small(sweeps={"s": {"case": OWN, "vary": {"scale": list(scales)}}})
        calls = write(tmp_path / "scales.txt", "")
        run(tmp_path, "sweeps")
        el = pd.read_csv(tmp_path / "results/sweeps/s.csv")["el"]
        assert (el / el[0]).tolist() == pytest.approx(scales, rel=0.1)
        return set(calls.read_text().split())

    assert computed(1, 2) == {"1", "2"}
    assert computed(1, 3, 2) == {"3"}
    write(tmp_path / "book.csv", BOOK + "D,1,0.01,0.5\n")
    assert computed(1, 2) == {"1", "2"}
    write(tmp_path / "scripts/own.py", INDEPENDENT + "\n")
    assert computed(1) == {"1"}


READING = """
import sys
import numpy as np
import pandas as pd

sys.path.append("lib")
import beside, elsewhere

def scaled(book, rng, n, rho=1):
    scale = rho * beside.SCALE * elsewhere.SCALE * pd.read_csv("fit.csv")["scale"][0]
    return np.tile(scale * book.pd, (n, 1))
"""


def test_each_script_has_its_own_helpers_and_all_that_it_reads_is_watched(small, tmp_path):
    for folder, scale in (("one", 1), ("two", 2)):
        write(tmp_path / folder / "model.py", READING)
        write(tmp_path / folder / "beside.py", f"SCALE = {scale}")
    write(tmp_path / "lib/elsewhere.py", "SCALE = 1")
    write(tmp_path / "fit.csv", "scale\n1\n")
    vary = {"custom": ["one/model.py:scaled", "two/model.py:scaled"], "rho": [1, 1.5]}
    small(sweeps={"s": {"case": {"parameters": {"rho": 1}}, "vary": vary}})

    def assert_scaled_by(scale):
        assert "Warning: The mean PDs of the model model.py:scaled" in run(tmp_path, "sweeps")
        el = pd.read_csv(tmp_path / "results/sweeps/s.csv")["el"] / 0.0122
        assert (el / scale).tolist() == pytest.approx([1, 1.5, 2, 3], rel=0.1)

    assert_scaled_by(1)
    write(tmp_path / "fit.csv", "scale\n2\n")
    assert_scaled_by(2)
    write(tmp_path / "lib/elsewhere.py", "SCALE = 2.0")
    assert_scaled_by(4)
    assert not planned(tmp_path, "sweeps")
    small(sweeps={"s": {"vary": vary | {"rho": [0.1]}}})
    assert "vary parameters.rho" in run(tmp_path, "sweeps", status=2)


@pytest.mark.parametrize(
    ("sweep", "said"),
    [
        ({"vary": {"nuu": [3]}}, "nuu is no key of a case. Did you mean nu"),
        ({"case": OWN, "vary": {"scal": [3]}}, "scal is no key of a case, and no parameter"),
        ({"vary": {"nu": [3, 0.5]}}, "at nu = 0.5"),
        ({"vary": {"nu": 3}}, "must be a list"),
        ({"vary": {key: list(range(1, 12)) for key in ("nu", "top", "pd_scale")}}, "1,331 points"),
    ],
)
def test_a_sweep_that_cannot_be_meant_is_refused_before_any_job(small, tmp_path, sweep, said):
    small(sweeps={"s": sweep})
    printed = run(tmp_path, "sweeps", status=2)
    assert said in printed
    assert not jobs(printed)


def test_the_manuals_workflow_with_a_module_for_each_date(tmp_path):
    manual = (ROOT / "docs/workflow.md").read_text("utf-8").partition("## Several samples")[2]
    host = write(tmp_path / "Snakefile", re.findall(r"(?s)```\w+\n(.*?)```", manual)[0])
    write(tmp_path / "config/config.yaml", "samples: [a]\nalpha: 0.5\n")
    for date in ("2025", "2026"):
        shutil.copytree(ROOT / "examples/exports", tmp_path / "data" / date)

    def baseline_el():
        snakemake(tmp_path, snakefile=host)
        stacked = pd.read_csv(tmp_path / "table_05_by_date.csv")
        return stacked.loc[stacked["case"] == "baseline", "el_percent"].to_numpy()

    first, second = baseline_el()
    assert first == second
    pds = tmp_path / "data/2026/pds.csv"
    write(pds, pds.read_text().replace(",2.10", ",4.10"))
    assert baseline_el() == pytest.approx([first, first + 2 * 0.45 * 275 / 10_355])


OWN_RESULTS = """
rule ours:
    output:
        table_outputs("mine", "counts"),
        figure_outputs("mine", "line"),
    benchmark:
        "ours.tsv"
    params:
        stage="scripts/copy_text.py",
    run:
        execute(rule, wildcards, threads)
"""
OWN_STAGE = """
import os
import pandas as pd
from matplotlib.figure import Figure

def main(job):
    job.write_table("mine", "counts", pd.DataFrame({"name": ["=A&B"], "share": [1 / 3]}), "Counts")
    figure = Figure()
    figure.subplots().plot([1, 2])
    job.write_figure("mine", "line", figure, "A line")
    job.say(f"CPU {sum(os.times()[:4])}")
"""


def test_a_stage_writes_a_frame_and_a_figure_and_its_benchmark_is_its_own(tmp_path):
    printed = toy(set_up(tmp_path, OWN_RESULTS, script=OWN_STAGE), "ours")
    results = tmp_path / "results/mine"
    written = {path.name for path in results.rglob("*.*")}
    assert written == {"counts.csv", "counts.md", "counts.tex", "line.png", "line.pdf", "line.tex"}
    assert pd.read_csv(results / "tables/counts.csv")["share"][0] == pytest.approx(1 / 3)
    assert r"=A\&B" in (results / "tables/counts.tex").read_text("utf-8")
    own_clock = float(re.search(r"CPU ([\d.]+)", printed)[1])
    reported = pd.read_csv(tmp_path / "ours.tsv", sep="\t")["cpu_time"][0]
    assert own_clock <= reported + 0.01 < own_clock + 1


def test_every_table_and_figure_is_a_target(full_run, tmp_path):
    targets = set(snakemake(tmp_path, "--list-target-rules").split())
    results = full_run / "results"
    for path in [*results.glob("*/tables/*.csv"), *results.glob("*/figures/*.png")]:
        assert f"{path.parts[-3]}_{path.stem}" in targets
    assert {"table_07_further", "loss_tails", "horizons"} <= targets
