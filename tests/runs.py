"""Run the real workflow in a folder of its own."""

import os
import re
import subprocess
import sys
from collections import Counter

import yaml

from tailloss.config.loading import default_config, merge
from tailloss.resources import SHIPPED
from tests.files import write

_CASES = default_config().cases

# Few cases and few scenarios, and the main study alone.
TINY = {
    "studies": ["kerkkonen2026"],
    "simulation": {"scenarios": 40_000},
    "bootstrap": {
        "replicates": 4,
        "scenarios": 1000,
        "precise_scenarios": 1000,
        "cases": ["one_factor"],
    },
    "cases": {
        "concentration": {name: None for name in _CASES.concentration if name != "baseline"},
        "dependence": {
            name: None for name in _CASES.dependence if name not in ("one_factor", "sector_pc1")
        },
    },
}


def configure(project, *changes):
    settings = TINY
    for change in changes:
        settings = merge(settings, change)
    return write(project / "config/config.yaml", yaml.safe_dump(settings, sort_keys=False))


def command(project, *arguments):
    return [
        sys.executable,
        "-m",
        "tailloss",
        "run",
        "--directory",
        str(project),
        *map(str, arguments),
    ]


def run(project, *arguments, status=0, **environment):
    """Call `tailloss run`, and return what was printed."""
    return _call(command(project, *arguments), None, status, environment)


def snakemake(project, *arguments, status=0, **environment):
    """The same for Snakemake's own command."""
    words = [sys.executable, "-m", "snakemake", "-s", SHIPPED / "Snakefile", *arguments]
    return _call(words, project, status, environment)


def _call(words, folder, status, environment):
    done = subprocess.run(
        words,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=os.environ | environment,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def jobs(output):
    """How many jobs of each rule were started, or planned in a dry run."""
    short = re.findall(r"(?m)^\[ *\d+/\d+\] (\w+)", output)
    full = re.findall(r"(?m)^(?:local)?rule (\w+):\n(?:    input: .*\n)?    output:", output)
    return dict(Counter(short + full))


def planned(project, *arguments, **environment):
    return jobs(run(project, *arguments, "--", "--dry-run", **environment))


def texts(project):
    """Every result that must be the same from run to run, byte for byte."""
    results = project / "results"
    return {
        path.relative_to(results).as_posix(): path.read_bytes()
        for path in results.rglob("*")
        if path.suffix in (".csv", ".md", ".tex", ".html")
    }
