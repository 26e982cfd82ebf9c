"""An edit reruns what depends on it, and nothing else."""

import json
import os
import shutil
import time

import pandas as pd
import pytest

from tailloss.resources import STAND_IN
from tests.files import write
from tests.golden.tables import differences
from tests.runs import command, configure, jobs, launch, planned, run, texts

GATHERING = {"comparison_figure", "scorecard", "report", "workbook"}
TABLE_7 = {"monte_carlo", "numbers", "model_figures", *GATHERING}
TABLE_11 = {"bootstrap", "numbers", "bootstrap_figure", "claims", "thesis_noise", *GATHERING}
ANY_CASE = {"simulate", "claims", "thesis_noise", "wrong_models", "stand_in_spread", *TABLE_7}
NEW_CASE = {"cases": {"dependence": {"t_4": {"nu": 4}, "again": {"label": "The baseline again"}}}}


def test_a_copy_and_a_comment_rerun_nothing(project):
    config = project / "config/config.yaml"
    config.write_text("# a comment\nseed: 2026\n" + config.read_text())
    assert "Nothing to be done" in run(project)


@pytest.mark.parametrize(
    ("edit", "rules"),
    [
        ({"bootstrap": {"replicates": 5}}, TABLE_11 | {"resample"}),
        (
            {"cases": {"dependence": {"one_factor": {"group": "B"}}}},
            TABLE_7 | TABLE_11 | {"contributions"},
        ),
        (
            {"cases": {"robustness": {"top_95": None}}},
            {"asrf", *GATHERING},
        ),
        (
            {"pca": {"start": "2020-01-01"}},
            ANY_CASE | {"pca", "scree_figure", "settings_tables"},
        ),
    ],
)
def test_a_config_edit_reaches_only_what_uses_it(project, edit, rules):
    configure(project, edit)
    assert set(planned(project)) == rules


def test_edits_lead_to_the_results_of_a_clean_run_however_the_work_is_split(project, tmp_path):
    edits = NEW_CASE, {"cases": {"dependence": {"sector_pc1": None}}}
    configure(project, *edits)
    assert jobs(run(project)) == dict.fromkeys(ANY_CASE, 1)
    assert not list(project.glob("results/**/*pc1*.parquet"))
    configure(
        clean := tmp_path / "clean", *edits, {"simulation": {"jobs": 2}, "bootstrap": {"jobs": 2}}
    )
    # A process of its own has another seed for hashes, and so another order in sets.
    assert jobs(launch(command(clean, "--cores", 1)))["draw"] == 4
    assert texts(project) == texts(clean)


@pytest.mark.parametrize(
    ("edit", "cell"),
    [
        (
            {"lgd": {"grid": {"senior_unsecured": 0.601}}},
            "row 1 (baseline / Baseline), column el_percent",
        ),
        (
            {"cases": {"sensitivity": {"rho_12": {"rho": 0.1201}}}},
            "row 2 (rho_12 / Correlation sensitivity), column var_percent",
        ),
    ],
    ids=["LGD", "correlation"],
)
def test_a_changed_setting_fails_the_golden_table_and_leaves_nothing_stale(project, edit, cell):
    assert not differences(project, "kerkkonen2026/table_05")
    configure(project, edit)
    assert not {"ingest", "match", "pca"} & set(jobs(run(project, "asrf")))
    assert any(
        f"table_05, {cell}" in line for line in differences(project, "kerkkonen2026/table_05")
    )
    results = project / "results"
    assert not (results / "report.html").exists()
    assert (results / "outdated/report.html").exists()
    assert (results / "kerkkonen2026/tables/table_07.csv").exists() == ("cases" in edit)


def test_an_input_replaced_by_an_older_file_is_noticed(project):
    raw = shutil.copytree(STAND_IN, project / "data/raw")
    files = "--pd-file", raw / "pd_export.csv", "--bond-file", raw / "bond_export.csv"
    run(project, "aggregate", *files)
    (raw / "pd_export.csv").write_text("Name,PD\nOracle Corp,0.02\n")
    os.utime(raw / "pd_export.csv", (1e9, 1e9))
    run(project, "aggregate", *files)
    assert pd.read_parquet(project / "results/intermediate/portfolio.parquet")["pd"].tolist() == [
        0.02
    ]
    assert not list(project.glob("results/**/table_*")), "the stand-in's tables must be gone"
    assert json.loads((project / "results/provenance.json").read_text())["data"] == "user"


@pytest.mark.parametrize(
    ("module", "rerun", "spared"),
    [
        ("engines/kernels/streams.py", {"simulate", "resample", "report"}, {"ingest", "pca"}),
        ("present/writers/templates/report.css", {"report"}, {"simulate", "asrf", "scorecard"}),
        ("studies/kerkkonen2026/__init__.py", {"report", "asrf"}, set()),
        ("studies/kerkkonen2026/figures.py", {"scree_figure"}, {"simulate", "monte_carlo"}),
        ("data/published/kerkkonen2026.csv", {"scorecard"}, set()),
    ],
)
def test_an_edit_to_the_library_reruns_what_loaded_it(project, library, module, rerun, spared):
    with (library / module).open("a") as file:
        file.write("\n")
    rules = set(planned(project))
    assert rerun <= rules
    assert not spared & rules


def test_a_moved_library_and_unused_code_rerun_nothing(project, library):
    write(library / "standin/solver.py", "")
    assert not planned(project)


def test_a_dry_run_says_what_changed(project):
    configure(project, {"lgd": {"grid": {"junior": 0.9}}})
    shown = run(project, "lgd", "--", "--dry-run")
    assert "reason: lgd.grid.junior was 0.8, and is 0.9\n" in shown
    assert "not current by the ledger:\n        lgd\n" in shown


def test_cases_in_another_order_are_a_change(project):
    configure(project, {"cases": {"robustness": {"a": {"top": 5}, "b": {"top": 9}}}})
    run(project, "asrf")
    configure(project, {"cases": {"robustness": {"b": {"top": 9}, "a": {"top": 5}}}})
    assert planned(project, "asrf") == {"asrf": 1}


def test_a_run_with_nothing_to_do_still_sets_stale_tables_aside(project):
    configure(project, {"alpha": 0.99})
    assert "Nothing to be done" in run(project, "aggregate")
    assert not (project / "results/kerkkonen2026/tables/table_05.csv").exists()
    assert (project / "results/outdated/kerkkonen2026/tables/table_05.csv").exists()
    assert (project / "results/kerkkonen2026/tables/table_03.csv").exists()


def test_files_dated_in_the_future(project):
    book = write(project / "book.csv", "issuer,ead,pd\nA,1,0.01\n")
    next_year = time.time() + 365 * 86400
    for path in project.rglob("*"):
        os.utime(path, (next_year, next_year))
    assert not planned(project)
    assert jobs(run(project, "aggregate", "--portfolio", book)) == {"aggregate": 1}
    assert not jobs(run(project, "aggregate", "--portfolio", book))


def test_an_edited_result_is_saved_and_made_again(project):
    table = project / "results/kerkkonen2026/tables/table_01.csv"
    whole = table.read_bytes()
    table.write_bytes(whole[:20])
    run(project, table)
    assert table.read_bytes() == whole
    assert (
        project / "results/outdated/edited/kerkkonen2026/tables/table_01.csv"
    ).read_bytes() == whole[:20]


def test_results_of_the_first_release_are_made_again_or_kept(project):
    for path in project.glob("results/.state/receipts/*.json"):
        outputs = json.loads(path.read_text())["outputs"]
        old = {"fingerprint": "0", "origin": "stand-in", "inputs": {}, "outputs": outputs}
        path.write_text(json.dumps(old))
    assert jobs(run(project, "pca")) == {"pca": 1}
    for kept in ("report.html", "intermediate/portfolio.parquet", "intermediate/match_review.csv"):
        assert (project / "results/outdated" / kept).exists()
