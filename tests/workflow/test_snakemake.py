"""What a user of Snakemake expects, and what a run prints."""

import re
import zipfile

import pandas as pd
import yaml

from tailloss.resources import SHIPPED, STAND_IN
from tests.runs import jobs, snakemake


def files_and_dates(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_the_lint_is_clean_and_looking_writes_no_results(tmp_path):
    assert "in a good condition" in snakemake(tmp_path, "--lint")
    assert (STAND_IN / "pd_export.csv").as_posix() in snakemake(tmp_path, "--dry-run")
    assert not (tmp_path / "results").exists()


def test_a_dry_run_leaves_results_and_their_dates_alone(project):
    before = files_and_dates(project / "results")
    assert "asrf" in jobs(snakemake(project, "--dry-run", "--config", "alpha=0.99"))
    assert files_and_dates(project / "results") == before


def test_a_table_is_a_target_and_the_full_account_is_a_flag_away(project):
    table = project / "results/kerkkonen2026/tables/table_05.csv"
    table.unlink()
    shown = snakemake(project, "table_05", "--printshellcmds")
    assert jobs(shown) == {"asrf": 1}
    assert "input: results/intermediate/issuers.parquet" in shown
    assert table.exists()


def test_a_target_in_a_new_folder_up_to_a_rule(tmp_path):
    assert jobs(snakemake(tmp_path, "asrf", "--until", "ingest")) == {"ingest": 1}


def test_forcing_a_rule_runs_it(project):
    assert jobs(snakemake(project, "lgd", "--forcerun", "lgd")) == {"lgd": 1}


def test_snakemakes_report_holds_the_tables_and_figures(project):
    snakemake(project, "--report", "all.zip")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(project / "all.zip").namelist()}
    shown = [*project.glob("results/*/tables/*.csv"), *project.glob("results/*/figures/*.png")]
    assert {"table_05.csv", "figure_01.png"} <= {path.name for path in shown} <= names


def test_a_run_prints_a_line_a_job_then_the_headline_and_the_report(tiny_run):
    printed = (tiny_run / "printed.txt").read_text("utf-8")
    progress = re.findall(r"(?m)^\[ *(\d+)/(\d+)\] ", printed)
    count = len(list(tiny_run.glob("results/logs/**/*.log")))
    assert progress == [(str(number + 1), str(count)) for number in range(count)]
    assert len(printed.splitlines()) < count + 60
    summary = pd.read_csv(tiny_run / "results/kerkkonen2026/tables/summary.csv", index_col="key")
    ending = printed.rpartition(f"[{count}/{count}]")[2]
    assert f" {summary.loc['var', 'percent']:.2f} " in ending
    assert "synthetic stand-in" in ending
    assert f"Report: {tiny_run.resolve() / 'results' / 'report.html'}\n" in ending


def test_plain_snakemake_is_as_brief(project):
    (project / "results/report.html").unlink()
    shown = snakemake(project, "--cores", "all")
    assert "[1/1] report\n" in shown
    assert "Report: " in shown
    assert "jobid" not in shown
    assert "jobid" in next(project.glob(".snakemake/log/*")).read_text("utf-8")


def test_the_profiles_need_no_solver_and_give_time_a_unit():
    default, slurm = (
        yaml.safe_load((SHIPPED / "profiles" / name / "config.yaml").read_text())
        for name in ("default", "slurm")
    )
    assert default["scheduler"] == slurm["scheduler"] == "greedy"
    assert slurm["default-resources"]["runtime"] == "1h"
