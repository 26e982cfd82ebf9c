"""Each job has a fresh process, and its receipt names the code that it loaded."""

import json
import multiprocessing
import os
import re
import sys

import pytest

from tailloss.pipeline import workers
from tests.files import write
from tests.runs import launch
from tests.workflow.toys import COPY, ordinary_rule, rule, set_up, toy, toy_command

TWO_RULES = rule("first"), rule("second", "results/a.txt", "results/b.txt")


def code(project, job):
    return json.loads((project / f"results/.state/receipts/{job}.json").read_bytes())["code"]


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("job.config.alpha", 1, "no attribute 'alpha'"),
        ("print('done')", 2, "did not write results/a.txt"),
        ("__import__('os')._exit(9)", 1, "Error in ours: its process ended with status 9"),
        ("input()", 1, "EOFError"),
    ],
)
def test_a_faulty_stage_is_named_once(tmp_path, body, status, message):
    shown = toy(set_up(tmp_path, script=f"def main(job): {body}"), "ours", status=status)
    assert message in shown
    assert not any(words in shown for words in ("JobFailed", "Error in rule", "Exiting"))


def test_a_job_leaves_neither_settings_nor_modules_to_the_next(tmp_path):
    meddle = COPY + (
        "    import os, pandas\n"
        "    assert not hasattr(pandas, 'MEDDLED')\n"
        "    pandas.MEDDLED = True\n"
        "    os.chdir('scripts')\n"
        "    if job.order.rule == 'first':\n"
        "        import tailloss.engines.asrf\n"
    )
    toy(set_up(tmp_path, *TWO_RULES, script=meddle), "second", "--cores", 1)
    assert (tmp_path / "results/b.txt").read_text() == "first!!"
    assert "tailloss:engines/asrf.py" in code(tmp_path, "first")
    assert "tailloss:engines/asrf.py" not in code(tmp_path, "second")


def test_each_job_draws_random_numbers_of_its_own(tmp_path):
    script = "import numpy\n" + COPY.replace('"!"', 'f" {numpy.random.normal()}"')
    toy(set_up(tmp_path, *TWO_RULES, script=script), "second")
    _, first, second = (tmp_path / "results/b.txt").read_text().split()
    assert first != second


def test_a_file_beside_the_rules_replaces_no_library(tmp_path):
    set_up(tmp_path, script="import colorsys\n" + COPY.replace('"!"', "str(colorsys.ONE_SIXTH)"))
    write(tmp_path / "own_rules/colorsys.py", "ONE_SIXTH = 7")
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == f"first{1 / 6}"


def test_a_stage_that_fails_after_an_ordinary_rule_loses_no_result(tmp_path):
    copy = ordinary_rule(
        "theirs", "note.txt", "copy.txt", "Path(output[0]).write_text(Path(input[0]).read_text())"
    )
    script = COPY + "    assert 'first' in job.files('text')[0].read_text()\n"
    toy(set_up(tmp_path, copy, rule(source="copy.txt"), script=script), "ours")
    write(tmp_path / "note.txt", "second")
    toy(tmp_path, "ours", status=1)
    assert (tmp_path / "results/a.txt").read_text() == "first!"
    assert "results/a.txt" in (tmp_path / "results/OUT_OF_DATE.txt").read_text()


@pytest.mark.parametrize("folder", ["scripts", "own_rules"])
def test_a_module_that_a_script_imports_counts(tmp_path, folder):
    set_up(tmp_path, script="import marks\n" + COPY.replace('"!"', "marks.MARK"))
    for mark in ("!", "???"):
        write(tmp_path / folder / "marks.py", f"MARK = '{mark}'")
        toy(tmp_path, "ours")
        assert (tmp_path / "results/a.txt").read_text() == f"first{mark}"


def test_code_that_is_edited_during_its_job_leaves_the_result_stale(tmp_path):
    edit = "    with open(__file__, 'a') as script: script.write('# edited')\n"
    shown = toy(set_up(tmp_path, script=COPY + edit), "ours", status=2)
    assert "code changed: scripts/copy_text.py" in shown


def test_a_forked_job_names_the_code_of_a_spawned_one_and_no_other_stages(tmp_path, monkeypatch):
    toy(set_up(tmp_path), "ours")
    forked = code(tmp_path, "ours")
    monkeypatch.setattr(workers, "_context", multiprocessing.get_context("spawn"))
    write(tmp_path / "note.txt", "again")
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == "again!"
    assert code(tmp_path, "ours").items() <= forked.items()
    assert not [name for name in forked if re.search("engines/|stages/|studies/|templates/", name)]


@pytest.mark.parametrize("temporary", ["short", "too long for a socket " * 5 + "x"])
def test_one_thread_is_for_stages_alone(tmp_path, temporary):
    show = "str([os.environ.get(name) for name in ('MKL_NUM_THREADS', 'PYTHONSAFEPATH')])"
    script = f"import os\ndef main(job): job.output('results/a.txt').write_text({show})"
    after = ordinary_rule("after", "results/a.txt", "b.txt", f"Path(output[0]).write_text({show})")
    set_up(tmp_path, rule(), after, script=script)
    environment = {"MKL_NUM_THREADS": "7", "PYTHONSAFEPATH": ""}
    if temporary != "short":
        if sys.platform == "win32":
            pytest.skip("has no fork server")
        (tmp_path / temporary).mkdir()
        environment["TMPDIR"] = str(tmp_path / temporary)
    launch(toy_command("after"), tmp_path, **environment)
    assert (tmp_path / "results/a.txt").read_text() == "['1', '']"
    assert (tmp_path / "b.txt").read_text() == "['7', '']"


@pytest.mark.skipif(sys.platform == "win32", reason="has no fork server")
def test_a_server_that_ends_while_it_loads_gives_no_traceback(tmp_path, monkeypatch):
    def read_nothing(_):
        raise EOFError

    monkeypatch.setattr("multiprocessing.context.ForkServerProcess.start", read_nothing)
    shown = toy(set_up(tmp_path), "ours", status=1)
    assert ("ours was stopped before" in shown, "EOFError" in shown) == (True, False)


def test_a_job_in_a_second_snakemake_as_on_a_clusters_node(tmp_path):
    write(tmp_path / "profile/config.yaml", "cores: 1\nscheduler: greedy\n")
    os.utime(set_up(tmp_path) / "note.txt", (4e9, 4e9))
    launch(toy_command("ours", profile=tmp_path / "profile"), tmp_path)
    assert (tmp_path / "results/a.txt").read_text() == "first!"
    assert "Nothing to be done" in toy(tmp_path, "ours")
