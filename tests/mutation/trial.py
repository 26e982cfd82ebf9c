"""Try one mutant against the tests that reach it.

A kill counts only if the failing test passes without the mutant. A test that takes ten times its
usual CPU time, beyond an allowance for importing and compiling, counts as failing.
"""

import os
import signal
import sys
from collections import Counter
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from tests.mutation.compiled import cache_folder, reusing
from tests.mutation.forked import run_pytest
from tests.mutation.mutants import lines_that_run

KERNELS = "src/tailloss/engines/kernels/"
CALLER_OF_KERNELS = "src/tailloss/engines/simulation/"
FIRST_BATCH = 4  # tests: most mutants die here, before many files are collected
SECONDS_TO_IMPORT = 15
SECONDS_TO_COMPILE = 90
RUNNING = Path("../running.txt")


@dataclass(frozen=True)
class Outcome:
    verdict: str  # killed, timed out, survived, not reached or set aside
    detail: str


def try_mutant(tree, mutant, tests, budget):
    """Run the tests that reach the mutant, until one fails or `budget` CPU seconds are planned."""
    path = tree / mutant.path
    source = path.read_text("utf-8")
    mutated = mutant.applied_to(source)
    try:
        compile(mutated, mutant.path, "exec")
    except SyntaxError:
        return Outcome("set aside", "it is not valid Python")
    reaching = _in_order(_reaching(mutant, source, tests), mutant)
    chosen = _within(reaching, budget)
    if not chosen:
        return Outcome("not reached", "no quick test runs this line")
    is_kernel = mutant.path.startswith(KERNELS)
    kernels = reusing(cache_folder(path.parent), path) if is_kernel else nullcontext()
    allowance = SECONDS_TO_COMPILE if is_kernel else 0
    with _replaced(path, mutated), kernels:
        status = _run(chosen[:FIRST_BATCH], allowance) or _run(chosen[FIRST_BATCH:], allowance)
    if status == 0:
        return Outcome("survived", f"{len(chosen)} of the {len(reaching)} tests that reach it")
    name = RUNNING.read_text("utf-8")
    killer = next((test for test in chosen if test.name == name), chosen[0])
    if not _passes_unmutated(killer.name, killer.seconds):
        return try_mutant(tree, mutant, [test for test in tests if test is not killer], budget)
    return Outcome("timed out" if status == -signal.SIGPROF else "killed", name)


def _reaching(mutant, source, tests):
    if mutant.path.startswith(KERNELS):  # coverage does not see compiled lines
        return [
            test
            for test in tests
            if "kernels" in test.file
            or any(path.startswith(CALLER_OF_KERNELS) for path in test.lines)
        ]
    lines = lines_that_run(source, mutant.line)
    if not lines:  # a constant, a field's default or a decorator
        return [test for test in tests if mutant.path in test.lines] or tests
    return [test for test in tests if not test.lines.get(mutant.path, set()).isdisjoint(lines)]


def _in_order(tests, mutant):
    """The quickest first. Tests of other packages, and further cases of one test, wait longer."""
    package = Path(mutant.path).parts[2]
    cases = Counter()
    wait = {}
    for test in sorted(tests, key=lambda test: test.seconds):
        function = test.name.split("[")[0]
        cases[function] += 1
        distance = 1 if test.file.startswith(f"tests/{package}/") else 4
        wait[test.name] = (test.seconds + 0.02) * cases[function] * distance
    return sorted(tests, key=lambda test: wait[test.name])


def _within(tests, budget):
    chosen = []
    for test in tests:
        if budget <= 0:
            break
        chosen.append(test)
        budget -= test.seconds
    return chosen


@contextmanager
def _replaced(path, text):
    """Python's and Numba's caches go by a file's date, so the original gets its own back."""
    original = path.read_bytes()
    dates = path.stat()
    path.write_text(text, "utf-8")
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = False
        path.write_bytes(original)
        os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))


@cache
def _passes_unmutated(name, seconds):
    plugin = _Chosen({name: seconds}, SECONDS_TO_COMPILE)
    return run_pytest([name.split("::")[0]], plugin) == 0


def _run(tests, allowance):
    if not tests:
        return 0
    RUNNING.write_text("on import")
    plugin = _Chosen({test.name: test.seconds for test in tests}, allowance)
    return run_pytest(sorted({test.file for test in tests}), plugin, "--exitfirst")


class _Chosen:
    """A pytest plugin that runs these tests in this order, each within a limit of CPU time."""

    def __init__(self, seconds, allowance):
        self.seconds = seconds
        self.allowance = allowance

    @pytest.hookimpl(tryfirst=True)
    def pytest_load_initial_conftests(self):
        signal.setitimer(signal.ITIMER_PROF, SECONDS_TO_IMPORT + self.allowance)

    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.seconds if name in by_name]

    def pytest_runtest_logstart(self, nodeid):
        RUNNING.write_text(nodeid, "utf-8")
        limit = 10 * self.seconds[nodeid] + SECONDS_TO_IMPORT + self.allowance
        signal.setitimer(signal.ITIMER_PROF, limit)
