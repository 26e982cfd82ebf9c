"""Run the real workflow in a folder of its own: in this process, or as a user would."""

import asyncio
import linecache
import logging
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest import mock

import pytest
import yaml

from tailloss.cli.main import main
from tailloss.config.loading import default_config, merge
from tailloss.pipeline.workers import start_server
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
    return [sys.executable, "-m", "tailloss", *_run_words(project, arguments)]


def launch(words, folder=None, status=0, **environment):
    """Start a process, as a user does. That takes seconds, so most tests use `run` instead."""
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


def run(project, *arguments, status=0):
    """Call `tailloss run` in this process, and return what it and its jobs printed."""
    return _call(main, _run_words(project, arguments), Path.cwd(), status)


def typed(line, folder):
    """The same for a whole line of the tailloss command, as a shell would split it."""
    program, *words = shlex.split(line)
    assert program == "tailloss"
    return _call(main, words, folder, 0)


def snakemake(project, *arguments, status=0, snakefile=SHIPPED / "Snakefile"):
    """The same for Snakemake's own command."""
    from snakemake import cli

    profile = "--workflow-profile", SHIPPED / "profiles/default"
    return _call(cli.main, [*map(str, (*profile, "-s", snakefile, *arguments))], project, status)


def _run_words(project, arguments):
    return ["run", "--directory", str(project), *map(str, arguments)]


def _call(program, words, folder, status):
    with (
        chdir(folder),
        mock.patch.dict(os.environ),
        mock.patch.object(sys, "path", sys.path.copy()),
        mock.patch.object(logging.getLogger("snakemake"), "propagate", False),
        _printing_to(_console()) as console,
    ):
        start = console.seek(0, os.SEEK_END)
        start_server(jobs=1000)  # it serves all the tests of this process
        linecache.clearcache()  # Snakemake reads a rule's body from it
        on_termination = signal.getsignal(signal.SIGTERM)
        browsers_loop = asyncio._get_running_loop()  # Snakemake refuses to run inside another
        asyncio._set_running_loop(None)
        try:
            with pytest.raises(SystemExit) as ended:
                program(words)
        finally:
            signal.signal(signal.SIGTERM, on_termination)
            asyncio._set_running_loop(browsers_loop)
        console.seek(start)
        printed = console.read()
    assert ended.value.code == status, printed
    return printed


@cache
def _console():
    """One file for all calls, since the fork server keeps the one that it was started with."""
    return tempfile.TemporaryFile("a+", buffering=1, encoding="utf-8")


@contextmanager
def _printing_to(file):
    saved = {number: os.dup(number) for number in (1, 2)}
    try:
        for number in saved:
            os.dup2(file.fileno(), number)
        with redirect_stdout(file), redirect_stderr(file):
            yield file
    finally:
        for number, copy in saved.items():
            os.dup2(copy, number)
            os.close(copy)


def jobs(output):
    """How many jobs of each rule were started, or planned in a dry run."""
    short = re.findall(r"(?m)^\[ *\d+/\d+\] (\w+)", output)
    full = re.findall(r"(?m)^(?:local)?rule (\w+):\n(?:    input: .*\n)?    output:", output)
    return dict(Counter(short + full))


def planned(project, *arguments):
    return jobs(run(project, *arguments, "--", "--dry-run"))


def texts(project):
    """Every result that must be the same from run to run, byte for byte."""
    results = project / "results"
    return {
        path.relative_to(results).as_posix(): path.read_bytes()
        for path in results.rglob("*")
        if path.suffix in (".csv", ".md", ".tex", ".html")
    }
