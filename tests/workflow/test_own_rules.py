"""A user's rules are kept current like ours, starting from the manual's example."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tests.files import write
from tests.runs import jobs, planned, run, snakemake

MANUAL = (Path(__file__).parents[2] / "docs/workflow.md").read_text("utf-8")
RULE, SCRIPT = re.findall(r"(?s)```\w+\n(.*?)```", MANUAL.partition("## Adding a rule")[2])[:2]

COPY = """
def main(job):
    job.output(job.order.outputs[0]).write_text(job.files("text")[0].read_text() + "!")
"""


def rule(name, source, target):
    return f"""
rule {name}:
    input:
        text="{source}",
    output:
        "{target}",
    params:
        stage="scripts/copy_text.py",
    run:
        execute(rule, wildcards, threads)
"""


def plain_rule(name, source, target, action):
    return f"""
rule {name}:
    input:
        "{source}",
    output:
        "{target}",
    run:
        {action}
"""


@pytest.fixture
def bare(tmp_path):
    """A project with a text file, and a script that copies one."""
    write(tmp_path / "note.txt", "first")
    write(tmp_path / "scripts/copy_text.py", COPY)
    return tmp_path


def test_the_manuals_example(project, library):
    assert (library / "shipped/scripts/watch_list.py").read_text("utf-8").endswith(SCRIPT)
    issuers = pd.read_csv(project / "results/kerkkonen2026/tables/table_08.csv")[:2]
    write(project / "config/watch_list.txt", "\n".join(issuers["issuer"]))
    write(project / "own_rules/watch_list.smk", RULE)
    write(project / "scripts/watch_list.py", SCRIPT)
    assert jobs(run(project, "watch_list")) == {"watch_list": 1}
    listed = pd.read_csv(project / "results/watch_list.csv")
    assert set(listed["issuer"]) == set(issuers["issuer"])

    edited = {"PYTHONPATH": str(library.parent)}
    assert not planned(project, "watch_list", **edited)
    with (library / "engines/asrf.py").open("a") as behind_tl:
        behind_tl.write("\n")
    assert "code changed: tailloss:engines/asrf.py" in run(
        project, "watch_list", "--", "--dry-run", **edited
    )


def test_a_rule_above_its_producer_and_a_plain_file_as_input(bare):
    rules = rule("second", "results/a.txt", "b.txt") + rule("first", "note.txt", "results/a.txt")
    write(bare / "own_rules/own.smk", rules)
    run(bare, "second")
    assert (bare / "b.txt").read_text() == "first!!"
    assert not (bare / "results/outdated").exists()
    write(bare / "note.txt", "again")
    run(bare, "first")
    assert (bare / "results/outdated/b.txt").read_text() == "first!!"


def test_a_module_beside_a_script_counts(bare):
    write(bare / "scripts/copy_text.py", "import marks\n" + COPY.replace('"!"', "marks.MARK"))
    write(bare / "scripts/marks.py", "MARK = '!'")
    write(bare / "own_rules/own.smk", rule("first", "note.txt", "results/a.txt"))
    run(bare, "first")
    write(bare / "scripts/marks.py", "MARK = '???'")
    run(bare, "first")
    assert (bare / "results/a.txt").read_text() == "first???"


def test_ordinary_rules_before_and_after_ours(bare):
    shout = "Path(output[0]).write_text(Path(input[0]).read_text().upper())"
    rules = [
        plain_rule("before", "note.txt", "results/a.txt", shout),
        rule("ours", "results/a.txt", "results/b.txt"),
        plain_rule("after", "results/b.txt", "results/c.txt", shout),
    ]
    write(bare / "own_rules/own.smk", "".join(rules))
    for text in ("first", "again"):
        write(bare / "note.txt", text)
        run(bare, "after")
        assert (bare / "results/c.txt").read_text() == f"{text.upper()}!"


def test_an_input_that_is_replaced_after_planning_and_restored_after_the_run(bare):
    swap = "Path('note.txt').write_text('wrong'); Path(output[0]).touch()"
    ours = rule("ours", "note.txt", "results/a.txt")
    rules = plain_rule("swap", "scripts/copy_text.py", "swapped", swap)
    write(bare / "own_rules/own.smk", rules + ours.replace("text=", '"swapped",\n        text='))
    run(bare, "ours")
    assert (bare / "results/a.txt").read_text() == "wrong!"
    write(bare / "note.txt", "first")
    run(bare, "ours")
    assert (bare / "results/a.txt").read_text() == "first!"


def test_an_input_that_is_replaced_and_restored_during_its_job(bare):
    swapping = COPY.replace("def main", "def copy") + (
        "def main(job):\n"
        "    note = job.files('text')[0]\n"
        "    note.write_text('wrong')\n"
        "    copy(job)\n"
        "    note.write_text('first')\n"
    )
    write(bare / "scripts/copy_text.py", swapping)
    write(bare / "own_rules/own.smk", rule("ours", "note.txt", "results/a.txt"))
    assert "note.txt changed while it was being read" in run(bare, "ours", status=2)
    assert not (bare / "results/a.txt").exists()


def test_an_input_that_changes_after_its_job_leaves_the_run_unfinished(bare):
    swap = "Path('note.txt').write_text('later'); Path(output[0]).touch()"
    rules = rule("ours", "note.txt", "results/a.txt") + plain_rule(
        "swap", "results/a.txt", "x", swap
    )
    write(bare / "own_rules/own.smk", rules)
    assert "inputs changed: note.txt" in run(bare, "swap", status=2)
    assert "results/a.txt" in (bare / "results/OUT_OF_DATE.txt").read_text()


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("job.config.alpha", 1, "no attribute 'alpha'"),
        ("print('done')", 2, "did not write results/a.txt"),
        ("__import__('os')._exit(9)", 1, "Error in ours: its process ended with status 9"),
        ("input()", 1, "EOFError"),
    ],
)
def test_a_faulty_stage_is_named(bare, body, status, message):
    write(bare / "scripts/copy_text.py", f"def main(job): {body}")
    write(bare / "own_rules/own.smk", rule("ours", "note.txt", "results/a.txt"))
    assert message in run(bare, "ours", status=status)


def test_a_scripts_settings_reach_no_other_stage(bare):
    meddle = "import os, pandas\n" + COPY + "    pandas.MEDDLED = True\n    os.chdir('scripts')\n"
    write(bare / "scripts/meddle.py", meddle)
    check = "    assert not hasattr(__import__('pandas'), 'MEDDLED')\n"
    write(bare / "scripts/copy_text.py", COPY + check)
    first = rule("first", "note.txt", "results/a.txt").replace("copy_text", "meddle")
    write(bare / "own_rules/own.smk", first + rule("second", "results/a.txt", "results/b.txt"))
    run(bare, "second", "--cores", 1)
    assert (bare / "results/b.txt").read_text() == "first!!"


def test_an_output_that_does_not_stay_is_refused(bare):
    ours = rule("ours", "note.txt", "a.txt").replace('"a.txt"', 'temp("a.txt")')
    write(bare / "own_rules/own.smk", ours)
    assert "Take temp() away" in run(bare, "ours", status=2)


def test_the_scheduler_sets_no_timers_while_it_waits(bare):
    count = (
        "import threading, time; time.sleep(0.2); Path(output[0]).write_text(str(sum("
        "isinstance(thread, threading.Timer) for thread in threading.enumerate())))"
    )
    write(bare / "own_rules/own.smk", plain_rule("count", "note.txt", "timers.txt", count))
    run(bare, "count")
    assert (bare / "timers.txt").read_text() == "0"


def test_snakemakes_other_commands_know_a_stale_result(bare):
    write(bare / "own_rules/own.smk", rule("ours", "note.txt", "results/a.txt"))
    run(bare, "ours")
    write(bare / "scripts/copy_text.py", COPY.replace("!", "?"))
    reason = "ours (code changed: scripts/copy_text.py)"
    assert "update pending" in snakemake(bare, "ours", "--summary")
    assert reason in snakemake(bare, "ours", "--report", "all.zip", status=2)
    assert reason in snakemake(bare, "ours", "--touch", "--forceall")
    assert (bare / "results/a.txt").read_text() == "first!"
    run(bare, "ours")
    assert (bare / "results/a.txt").read_text() == "first?"
    snakemake(bare, "ours", "--delete-all-output")
    assert not (bare / "results/a.txt").exists()


def test_touching_a_current_result_leaves_it_current(bare):
    write(bare / "own_rules/own.smk", rule("ours", "note.txt", "results/a.txt"))
    run(bare, "ours")
    snakemake(bare, "ours", "--touch", "--forceall")
    assert "a.txt" not in snakemake(bare, "ours", "--list-changes", "input")
    assert not planned(bare, "ours")
