"""The package runs from a wheel and from a git URL, in any folder."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from tests.runs import configure, texts

ROOT = Path(__file__).parents[2]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """The project as a user's clone has it, with licensed files and results."""
    left_out = shutil.ignore_patterns(
        ".git", ".venv", ".*_cache", ".snakemake", "results", "raw", "tests"
    )
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=left_out)
    for name in ("data/raw/licensed.csv", "results/licensed.csv"):
        (source / name).parent.mkdir()
        (source / name).write_text("secret")
    return source


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_package_does_the_main_job(source, tmp_path, tiny_run, way, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    uv = sys.executable, "-m", "uv"
    if way == "wheel":
        call(*uv, "build", "--wheel", "--out-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
        assert not [name for name in zipfile.ZipFile(package).namelist() if "licensed" in name]
    else:
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.com"
        for arguments in (["init"], ["add", "."], ["commit", "-m", "test"]):
            call(*git, *arguments)
        package = f"git+{source.as_uri()}"

    # The dependencies are borrowed from this environment; its own tailloss is not.
    home = tmp_path / "an environment"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    programs = Path(paths["scripts"])
    library = Path(paths["purelib"])
    call(*uv, "pip", "install", "--no-deps", "--python", home, package, cwd=tmp_path)
    (library / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(library) in call(
        programs / "python", "-c", "import tailloss; print(tailloss.__file__)"
    )

    def installed():
        return {p for p in (library / "tailloss").rglob("*") if p.suffix != ".pyc" and p.is_file()}

    before = installed()
    project = tmp_path / "a project"
    configure(project)
    call(programs / "tailloss", "run", "asrf" if way == "git" else "all", cwd=project)
    assert installed() == before
    assert "kerkkonen2026/tables/table_05.tex" in texts(project)
    assert texts(project).items() <= texts(tiny_run).items()
