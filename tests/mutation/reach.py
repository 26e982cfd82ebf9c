"""Record which quick tests pass unmutated, how long each takes, and which lines it reaches."""

import hashlib
import json
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import coverage
import pytest

from tests.mutation.forked import run_pytest
from tests.mutation.mutants import PACKAGES


@dataclass(frozen=True)
class QuickTest:
    name: str
    seconds: float
    lines: dict[str, set[int]]

    @property
    def file(self):
        return self.name.split("::")[0]


def quick_tests(tree, files):
    """The tests of these files that pass. A record holds until a file that it involves changes."""
    tests = []
    for file in files:
        record = tree.parent / "reach" / Path(file).with_suffix(".json")
        if not _is_current(record, tree):
            record.parent.mkdir(parents=True, exist_ok=True)
            record.unlink(missing_ok=True)
            status = run_pytest([file], _Recorder(tree, file, record))
            failed = status not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED)
            print(f"Recorded {file}" + (": not all of it passes" if failed else ""))
        for name, seconds, lines in json.loads(record.read_text())["tests"]:
            tests.append(QuickTest(name, seconds, {path: set(lines[path]) for path in lines}))
    return tests


def _digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else None


def _is_current(record, tree):
    if not record.exists():
        return False
    digests = json.loads(record.read_text())["digests"]
    return all(_digest(tree / path) == digest for path, digest in digests.items())


def _skip_other_processes(event, arguments):
    starts_python = event == "subprocess.Popen" and sys.executable in map(str, arguments[1])
    if starts_python or (event == "import" and arguments[0] == "snakemake"):
        pytest.skip("starts a workflow or another Python")


class _Recorder:
    """A pytest plugin. A shared fixture's lines and time count for every test that uses it."""

    def __init__(self, tree, file, record):
        self.tree = tree
        self.file = file
        self.record = record
        include = [f"{tree}/{package}/*" for package in PACKAGES]
        self.coverage = coverage.Coverage(data_file=None, include=include, config_file=False)
        self.seconds = defaultdict(float)
        self.context = ""
        self.since = 0.0
        self.not_passed = set()

    def switch(self, context):
        self.seconds[self.context] += time.process_time() - self.since
        self.since = time.process_time()
        self.context = context
        self.coverage.switch_context(context)

    def pytest_collection_finish(self):
        from numba.core import event

        recorder = self

        class Compilation(event.Listener):
            """Keeps the time of compiling, which is spent once, out of a test's time."""

            depth = 0

            def on_start(self, _):
                self.depth += 1
                if self.depth == 1:
                    self.started = time.process_time()

            def on_end(self, _):
                self.depth -= 1
                if self.depth == 0:
                    recorder.since += time.process_time() - self.started

        event.register("numba:compile", Compilation())
        sys.addaudithook(_skip_other_processes)
        self.coverage.start()

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if "made_once" not in item.fixturenames]

    def pytest_runtest_logstart(self, nodeid):
        self.switch(nodeid)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        if fixturedef.scope == "function":
            return (yield)
        outer = self.context
        self.switch(fixturedef.argname)
        try:
            return (yield)
        finally:
            self.switch(outer)

    def pytest_runtest_logreport(self, report):
        if not report.passed:
            self.not_passed.add(report.nodeid)

    def pytest_sessionfinish(self, session):
        self.switch("")
        self.coverage.stop()
        data = self.coverage.get_data()
        reached = defaultdict(list)
        for file in data.measured_files():
            path = Path(file).relative_to(self.tree).as_posix()
            for line, contexts in data.contexts_by_lineno(file).items():
                for context in contexts:
                    reached[context].append((path, line))
        rows = []
        for item in session.items:
            if item.nodeid in self.not_passed:
                continue
            contexts = [item.nodeid, *item.fixturenames]
            lines = defaultdict(list)
            for context in contexts:
                for path, line in reached[context]:
                    lines[path].append(line)
            rows.append([item.nodeid, sum(self.seconds[context] for context in contexts), lines])
        involved = {self.file}.union(*(lines for _, _, lines in rows))
        digests = {path: _digest(self.tree / path) for path in involved}
        self.record.write_text(json.dumps({"digests": digests, "tests": rows}))
