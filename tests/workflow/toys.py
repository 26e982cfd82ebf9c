"""Small rules and scripts, for tests that need no portfolio."""

import sys
from pathlib import Path

from tailloss.resources import SHIPPED
from tests.files import write
from tests.runs import snakemake

SNAKEFILE = Path(__file__).with_name("toy.smk")

COPY = """
def main(job):
    job.output(job.order.outputs[0]).write_text(job.files("text")[0].read_text() + "!")
"""


def rule(name="ours", source="note.txt", target="results/a.txt"):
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


def ordinary_rule(name, source, target, action):
    return f"""
rule {name}:
    input:
        "{source}",
    output:
        "{target}",
    run:
        {action}
"""


def set_up(project, *rules, script=COPY):
    """Give a project a text file, a script that copies one, and rules: by default, `ours`."""
    write(project / "note.txt", "first")
    write(project / "scripts/copy_text.py", script)
    write(project / "own_rules/own.smk", "".join(rules) or rule())
    return project


def toy(project, *arguments, status=0):
    """Call Snakemake in this process, on the project's own rules alone."""
    return snakemake(project, *arguments, status=status, snakefile=SNAKEFILE)


def toy_command(*arguments, profile=SHIPPED / "profiles/default"):
    """The words that do the same in a process of its own."""
    words = [*arguments, "--snakefile", SNAKEFILE, "--workflow-profile", profile]
    return [sys.executable, "-m", "snakemake", *map(str, words)]
