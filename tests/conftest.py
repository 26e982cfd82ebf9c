import compileall
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from tailloss.pipeline import digests
from tailloss.resources import PACKAGE, PUBLIC, PUBLISHED
from tailloss.start_up import tune_process
from tailloss.text import escape_csv
from tests.files import AWKWARD_NAMES, write
from tests.golden.runs import run_defaults
from tests.runs import configure, run, typed

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

LONG_RUNS = ("full_run", "other_run", "holdings_run", "quarter")


def pytest_configure():
    tune_process()  # as the command does; the workers start later, and inherit its one thread


def pytest_collection_modifyitems(items):
    """Start the long runs first and on one worker, so that no other worker waits for them."""

    def turn(item):
        return [run not in getattr(item, "fixturenames", ()) for run in LONG_RUNS]

    items.sort(key=turn)


@pytest.fixture(scope="session")
def outside():
    """Find a file of public data that cannot be redistributed, or skip the test without it."""
    folder = Path(__file__).resolve().parents[2] / "shared"

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is not on this machine")
        return folder / name

    return find


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, worker_id):
    """Make a project once for all workers."""
    # Where Python is set to write no bytecode, each job would compile the package anew.
    compileall.compile_dir(PACKAGE, quiet=2)
    root = tmp_path_factory.getbasetemp()
    root = root if worker_id == "master" else root.parent

    def make(name, fill):
        project = root / name
        done = root / f"{name}.done"
        with FileLock(root / f"{name}.lock"):
            if not done.exists():
                project.mkdir(exist_ok=True)
                fill(project)
                done.touch()
        return project

    return make


@pytest.fixture(scope="session")
def full_run(made_once):
    """The default run: the stand-in and the shipped settings. Do not change it."""
    return made_once("full", run_defaults)


@pytest.fixture(scope="session")
def tiny_run(made_once):
    """A small run on the stand-in. Do not change it."""

    def fill(project):
        configure(project)
        write(project / "printed.txt", run(project))

    return made_once("tiny", fill)


@pytest.fixture
def project(tiny_run, tmp_path):
    """A copy of the small run, with new dates and without Snakemake's own records."""
    options = {"ignore": shutil.ignore_patterns(".snakemake"), "copy_function": shutil.copyfile}
    return shutil.copytree(tiny_run, tmp_path / "my project", **options)


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A copy of the package and its data for a test to edit, which the ledger then reads."""
    copy = shutil.copytree(PACKAGE, tmp_path / "library", ignore=shutil.ignore_patterns("shipped"))
    monkeypatch.setattr(digests, "PACKAGE", copy)
    for name, folder in {"PUBLIC": PUBLIC, "PUBLISHED": PUBLISHED}.items():
        monkeypatch.setattr(digests, name, shutil.copytree(folder, copy / "data" / folder.name))
    return copy


@pytest.fixture(scope="session")
def holdings_run(made_once):
    """A small run on a user's holdings with awkward names. Do not change it."""

    def fill(project):
        rows = [
            [escape_csv(name), AWKWARD_NAMES[i % 3], 1000 * (i + 1), 0.01]
            for i, name in enumerate(AWKWARD_NAMES)
        ]
        write(project / "data/raw/book.csv", [["issuer", "sector", "ead", "pd"], *rows, rows[0]])
        stress = {"stress": {"pd_scale": {AWKWARD_NAMES[0]: 3}}}
        configure(
            project, {"inputs": {"portfolio": "data/raw/book.csv"}, "cases": {"dependence": stress}}
        )
        run(project)

    return made_once("holdings", fill)


@pytest.fixture(scope="session")
def quarter(made_once):
    """The results of the tutorial's book, made from another folder. Do not change them."""

    def fill(project):
        typed(
            f"tailloss run book --directory '{project}' --portfolio holdings.csv --previous "
            "previous.csv --benchmark benchmark.csv --config-file config.yaml "
            "--name 'Euro Credit Fund'",
            Path(__file__).parents[1] / "examples/quarter",
        )

    return made_once("quarter", fill) / "results"
