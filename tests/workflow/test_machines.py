"""What cannot be read or written gives a recovery, or a message with its path."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tailloss.engines.kernels import compiler
from tests.files import write
from tests.runs import command, configure, jobs, launch, run, texts

KERNEL = """
from tailloss.engines.kernels.compiler import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


def call_kernel(folder, cache):
    script = folder / "double.py"
    if not script.exists():
        write(script, KERNEL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, check=True
    )


def test_a_damaged_kernel_cache_is_renewed(tmp_path, monkeypatch, capsys):
    cache = tmp_path / "cache"
    call_kernel(tmp_path, cache)
    monkeypatch.setattr(compiler, "cache_folder", lambda: next(cache.glob("kernels-*")))

    def call_here():
        runpy.run_path(str(tmp_path / "double.py"), run_name="__main__")
        return capsys.readouterr().out

    assert call_here() == "42 loaded\n"
    for pattern in ("*.nbi", "*.nbc"):
        (path,) = cache.rglob(pattern)
        path.write_bytes(path.read_bytes()[:20])
        assert [call_here(), call_here()] == ["42 compiled\n", "42 loaded\n"]


def test_an_unwritable_kernel_cache_is_named(tmp_path):
    cache = write(tmp_path / "a file", "") / "cache"
    done = call_kernel(tmp_path, cache)
    assert done.stdout == "42 compiled\n"
    assert str(cache) in done.stderr
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform != "linux", reason="moves the cache folder as Linux does")
def test_an_unwritable_home(tmp_path):
    home = write(tmp_path / "a file", "") / "home"
    shown = launch(command(tmp_path, "pca"), HOME=str(home), XDG_CACHE_HOME="")
    assert f"{home}/.cache/snakemake cannot be written" in shown
    assert jobs(shown) == {"pca": 1}


def test_an_unwritable_project(tmp_path):
    project = write(tmp_path / "a file", "") / "project"
    assert f"{project} cannot be written" in run(project, status=2)


def test_a_result_that_is_open_in_excel(project, monkeypatch):
    def as_on_windows(action):
        def refuse(*paths, **options):
            if Path("results/tables.xlsx") in map(Path, paths):
                raise PermissionError(13, "The file is being used by another process", paths[0])
            return action(*paths, **options)

        return refuse

    for name in ("rename", "replace", "remove", "unlink"):
        monkeypatch.setattr(os, name, as_on_windows(getattr(os, name)))
    before = texts(project)
    configure(project, {"alpha": 0.99})
    shown = run(project, status=2)
    assert f"{project.resolve() / 'results/tables.xlsx'} must be made again" in shown
    assert "Traceback" not in shown
    assert not jobs(shown)
    assert texts(project) == before
