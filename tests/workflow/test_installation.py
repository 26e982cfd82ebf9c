"""The package runs from a wheel and from a git URL, in any folder."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.files import write
from tests.runs import jobs, launch, texts

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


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


def test_an_installed_package_does_the_main_job(source, tmp_path, project, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    uv = sys.executable, "-m", "uv"
    call(*uv, "build", "--wheel", "--out-dir", tmp_path, source)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        packed = {name: wheel.read(name) for name in wheel.namelist() if not name.endswith("/")}
    assert not [name for name in packed if "licensed" in name]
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

    # The git URL gives the wheel's very files, so one run serves both.
    assert {path: path.read_bytes() for path in installed()} == {
        library / name: data for name, data in packed.items() if name.startswith("tailloss/")
    }
    # Neither a clone's config nor a project's file that is named like a library has any effect.
    write(library / "tailloss/shipped/config/config.yaml", "alpha: 0.99\n")
    write(project / "selectors.py", "raise SystemExit('This is not the library.')")
    receipt = project / "results/.state/receipts/report.json"
    before = installed(), texts(project), receipt.read_text()
    (project / "results/report.html").unlink()
    # The other jobs are current only if all their code, templates and data are installed.
    assert jobs(launch([programs / "tailloss", "run"], project)) == {"report": 1}
    assert (installed(), texts(project)) == before[:2]
    assert json.loads(receipt.read_text())["code"].items() <= json.loads(before[2])["code"].items()


def test_the_readmes_command_installs_no_linters():
    default = PROJECT["tool"]["uv"]["default-groups"]
    wanted = [item for group in default for item in PROJECT["dependency-groups"][group]]
    wanted += (
        PROJECT["project"]["dependencies"] + PROJECT["project"]["optional-dependencies"]["test"]
    )
    assert PROJECT["dependency-groups"]["run"] == []  # all that --no-dev leaves
    assert not {"ruff", "mypy", "snakefmt", "import-linter"} & {Requirement(w).name for w in wanted}


@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_a_numba_that_has_a_wheel(machine, allowed):
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    limits = [
        item.specifier
        for item in map(Requirement, PROJECT["project"]["dependencies"])
        if item.name == "numba" and (item.marker is None or item.marker.evaluate(mac))
    ]
    assert all("0.63" in limit for limit in limits) == allowed
