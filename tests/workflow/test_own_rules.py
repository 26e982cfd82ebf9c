"""A user's rules are kept current like ours, starting from the manual's example."""

import os
import re
from pathlib import Path

import pandas as pd
import pytest

from tailloss.resources import SHIPPED
from tests.files import write
from tests.runs import jobs, planned, run
from tests.workflow.toys import COPY, ordinary_rule, rule, set_up, toy

MANUAL = (Path(__file__).parents[2] / "docs/workflow.md").read_text("utf-8")
RULE, SCRIPT = re.findall(r"(?s)```\w+\n(.*?)```", MANUAL.partition("## Adding a rule")[2])[:2]

SHOUT = "Path(output[0]).write_text(Path(input[0]).read_text().upper())"


def test_the_manuals_example(project, library):
    assert (SHIPPED / "scripts/watch_list.py").read_text("utf-8").endswith(SCRIPT)
    issuers = pd.read_csv(project / "results/kerkkonen2026/tables/table_08.csv")[:2]
    write(project / "config/watch_list.txt", "\n".join(issuers["issuer"]))
    write(project / "own_rules/watch_list.smk", RULE)
    write(project / "scripts/watch_list.py", SCRIPT)
    assert jobs(run(project, "watch_list")) == {"watch_list": 1}
    listed = pd.read_csv(project / "results/watch_list.csv")
    assert set(listed["issuer"]) == set(issuers["issuer"])

    assert not planned(project, "watch_list")
    with (library / "engines/asrf.py").open("a") as behind_tl:
        behind_tl.write("\n")
    shown = run(project, "watch_list", "--", "--dry-run")
    assert "code changed: tailloss:engines/asrf.py" in shown


def test_a_rule_above_its_producer_and_a_plain_file_as_input(tmp_path):
    toy(set_up(tmp_path, rule("second", "results/a.txt", "b.txt"), rule("first")), "second")
    assert (tmp_path / "b.txt").read_text() == "first!!"
    assert not (tmp_path / "results/outdated").exists()
    write(tmp_path / "note.txt", "again")
    toy(tmp_path, "first")
    assert (tmp_path / "results/outdated/b.txt").read_text() == "first!!"


def test_ordinary_rules_before_and_after_ours(tmp_path):
    set_up(
        tmp_path,
        ordinary_rule("before", "note.txt", "results/a.txt", SHOUT),
        rule("ours", "results/a.txt", "results/b.txt"),
        ordinary_rule("after", "results/b.txt", "results/c.txt", SHOUT),
    )
    for text in ("first", "again"):
        write(tmp_path / "note.txt", text)
        toy(tmp_path, "after")
        assert (tmp_path / "results/c.txt").read_text() == f"{text.upper()}!"


def test_snakemake_checks_the_dates_of_an_ordinary_rule_and_not_ours(tmp_path):
    set_up(tmp_path, rule(), ordinary_rule("ordinary", "note.txt", "b.txt", SHOUT))
    os.utime(tmp_path / "note.txt", (4e9, 4e9))
    assert jobs(toy(tmp_path, "ours")) == {"ours": 1}
    assert not jobs(toy(tmp_path, "ours"))
    assert "has older modification time" in toy(tmp_path, "ordinary", status=1)


def test_snakemake_reruns_an_ordinary_rule_for_its_own_reasons(tmp_path):
    ordinary = ordinary_rule("ordinary", "note.txt", "b.txt", SHOUT)
    toy(set_up(tmp_path, ordinary), "ordinary")
    write(tmp_path / "own_rules/own.smk", ordinary.replace("upper", "title"))
    assert "reason: Code has changed" in toy(tmp_path, "ordinary", "--dry-run")


def test_an_ordinary_rules_error_is_shown_even_after_a_stages(tmp_path):
    ordinary = ordinary_rule("ordinary", "note.txt", "b.txt", "raise ValueError('my' + ' fault')")
    set_up(tmp_path, rule(), ordinary, script="def main(job): 1 / 0")
    flags = "--keep-going", "--cores", 1, "--prioritize", "ours"
    shown = toy(tmp_path, "ours", "ordinary", *flags, status=1)
    assert shown.index("ZeroDivision") < shown.index("my fault") < shown.index("rule ordinary")


def test_an_edit_to_the_body_of_a_rule_reruns_it(tmp_path):
    toy(set_up(tmp_path), "ours")
    write(tmp_path / "own_rules/own.smk", rule() + "        print('done')\n")
    assert jobs(toy(tmp_path, "ours", "--dry-run")) == {"ours": 1}


def test_a_result_without_its_receipt_is_made_again(tmp_path):
    toy(set_up(tmp_path), "ours")
    write(tmp_path / "results/.state/receipts/ours.json", "{")
    assert jobs(toy(tmp_path, "ours")) == {"ours": 1}


def test_an_input_that_is_replaced_after_planning_and_restored_after_the_run(tmp_path):
    swap = "Path('note.txt').write_text('wrong'); Path(output[0]).touch()"
    ours = rule().replace("text=", '"swapped",\n        text=')
    set_up(tmp_path, ordinary_rule("swap", "scripts/copy_text.py", "swapped", swap), ours)
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == "wrong!"
    write(tmp_path / "note.txt", "first")
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == "first!"


def test_an_input_that_is_replaced_and_restored_during_its_job(tmp_path):
    swapping = COPY.replace("def main", "def copy") + (
        "def main(job):\n"
        "    note = job.files('text')[0]\n"
        "    note.write_text('wrong')\n"
        "    copy(job)\n"
        "    note.write_text('first')\n"
    )
    set_up(tmp_path, script=swapping)
    assert "note.txt changed while it was being read" in toy(tmp_path, "ours", status=2)
    assert not (tmp_path / "results/a.txt").exists()


def test_an_input_that_changes_after_its_job_leaves_the_run_unfinished(tmp_path):
    swap = "Path('note.txt').write_text('later'); Path(output[0]).touch()"
    set_up(tmp_path, rule(), ordinary_rule("swap", "results/a.txt", "x", swap))
    assert "inputs changed: note.txt" in toy(tmp_path, "swap", status=2)
    assert "results/a.txt" in (tmp_path / "results/OUT_OF_DATE.txt").read_text()


@pytest.mark.parametrize(
    ("output", "message"),
    [('temp("a.txt")', "Take temp() away"), ('"../a.txt"', "must write inside the project")],
)
def test_an_output_that_no_receipt_can_vouch_for_is_refused(tmp_path, output, message):
    set_up(tmp_path, rule().replace('"results/a.txt"', output))
    assert message in toy(tmp_path, "ours", status=2)


@pytest.mark.parametrize("has_ordinary_rule", [False, True])
def test_only_an_ordinary_rule_keeps_the_limit_that_makes_the_scheduler_poll(
    tmp_path, has_ordinary_rule
):
    limit = "workflow.scheduling_settings.max_jobs_per_timespan"
    rules = [rule() + f'        Path("limit.txt").write_text(str({limit} is not None))\n']
    if has_ordinary_rule:
        rules.append(ordinary_rule("theirs", "note.txt", "b.txt", "pass"))
    toy(set_up(tmp_path, *rules), "ours")
    assert (tmp_path / "limit.txt").read_text() == str(has_ordinary_rule)


def test_snakemakes_other_commands_know_a_stale_result(tmp_path):
    toy(set_up(tmp_path), "ours")
    write(tmp_path / "scripts/copy_text.py", COPY.replace("!", "?"))
    reason = "ours (code changed: scripts/copy_text.py)"
    assert "update pending" in toy(tmp_path, "ours", "--summary")
    assert reason in toy(tmp_path, "ours", "--report", "all.zip", status=2)
    assert reason in toy(tmp_path, "ours", "--touch", "--forceall")
    assert (tmp_path / "results/a.txt").read_text() == "first!"
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == "first?"
    toy(tmp_path, "ours", "--delete-all-output")
    assert not (tmp_path / "results/a.txt").exists()


def test_touching_a_current_result_leaves_it_current(tmp_path):
    toy(set_up(tmp_path), "ours")
    toy(tmp_path, "ours", "--touch", "--forceall")
    assert "a.txt" not in toy(tmp_path, "ours", "--list-changes", "input")
    assert not jobs(toy(tmp_path, "ours", "--dry-run"))
