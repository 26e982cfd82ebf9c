"""No work is done twice, and no earlier result comes back unless it holds."""

import shutil

import pytest

from tests.files import write
from tests.runs import configure, jobs, planned, run, texts
from tests.workflow.toys import rule, set_up, toy

COUNTING = """
def main(job):
    with open("calls.txt", "a") as calls:
        calls.write(job.order.rule + " ")
    job.output(job.order.outputs[0]).write_text(job.files("text")[0].read_text().strip())
"""


@pytest.fixture
def chain(tmp_path):
    """Two jobs in a row. Each call gives the final text, and the stages that really ran."""
    set_up(tmp_path, rule("first"), rule("second", "results/a.txt", "b.txt"), script=COUNTING)

    def make(text, *flags):
        write(tmp_path / "note.txt", text)
        calls = write(tmp_path / "calls.txt", "")
        toy(tmp_path, "second", *flags)
        return (tmp_path / "b.txt").read_text(), calls.read_text().split()

    assert make("one") == ("one", ["first", "second"])
    return make


def test_an_earlier_input_brings_its_results_back(chain):
    assert chain("two") == ("two", ["first", "second"])
    assert chain("one") == ("one", [])
    assert chain("two") == ("two", [])


def test_a_job_whose_inputs_come_out_the_same_is_spared(chain):
    assert chain("one ") == ("one", ["first"])
    assert chain("two") == ("two", ["first", "second"])
    assert chain(" one") == ("one", ["first"])


def test_results_of_other_code_do_not_come_back(chain, tmp_path):
    chain("two")
    write(tmp_path / "scripts/copy_text.py", COUNTING.replace(".strip()", ".upper()"))
    assert chain("one") == ("ONE", ["first", "second"])


def test_a_damaged_archive_is_not_used(chain, tmp_path):
    chain("two")
    for path in tmp_path.glob("results/.state/archive/files/*"):
        path.write_text("damaged")
    assert chain("one") == ("one", ["first", "second"])


def test_a_forced_job_runs(chain):
    assert chain("one", "--forcerun", "first") == ("one", ["first"])
    assert chain("one", "--forceall") == ("one", ["first", "second"])


def test_deleting_all_output_empties_the_archive(chain, tmp_path):
    chain("two")
    toy(tmp_path, "second", "--delete-all-output")
    assert chain("one") == ("one", ["first", "second"])


def test_going_back_to_a_setting_gives_the_same_files_at_no_cost(project):
    before = texts(project)
    configure(project, {"lgd": {"grid": {"senior_unsecured": 0.7}}})
    run(project, "table_05")
    assert texts(project) != before
    configure(project)
    assert not planned(project)
    assert not jobs(run(project))
    assert texts(project) == before


def test_other_data_empty_the_archive(project):
    secret = write(project / "book.csv", "issuer,ead,pd\nSecretive Holdings,1,0.01\n")
    for _ in range(2):
        run(project, "asrf", "--portfolio", secret)
        write(secret, secret.read_text() + "Other,2,0.02\n")
    run(project, "asrf", "--overwrite")
    files = [path for path in (project / "results").rglob("*") if path.is_file()]
    assert not [path for path in files if b"Secretive" in path.read_bytes()]


def test_a_case_that_is_deleted_or_moved_in_a_whole_list_takes_its_row_along(project):
    cases = {"top_95": {"ead_share": 0.95}, "mean_pd": {"pd_rule": "mean"}}
    shutil.rmtree(project / "config")
    configure(project, {"whole": ["cases.robustness"], "cases": {"robustness": cases}})
    run(project, "table_10")
    rows = (project / "results/kerkkonen2026/tables/table_10.csv").read_text("utf-8").splitlines()
    assert [row.partition(",")[0] for row in rows[1:]] == ["top_95", "mean_pd"]
