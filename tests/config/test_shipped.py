"""The clone's config is the user's to edit. As shipped, it shows every default."""

import subprocess
from pathlib import Path

import pytest

import tailloss
from tailloss.config.loading import default_config
from tailloss.resources import DEFAULT_CONFIG
from tests.files import write

ROOT = Path(__file__).parents[2]


def committed(path):
    try:
        shown = subprocess.run(["git", "show", f"HEAD:./{path}"], cwd=ROOT, capture_output=True)
    except FileNotFoundError:
        pytest.skip("git is not installed")
    if shown.returncode:
        pytest.skip("this is not a git clone")
    return shown.stdout.decode()


def test_the_committed_config_has_every_default_and_its_comment():
    paths = ("config/config.yaml", "src/tailloss/config/defaults.yaml")
    project, defaults = (committed(path).partition("\n\n")[2] for path in paths)
    assert "alpha: 0.999" in project
    assert project == defaults


def test_a_project_config_does_not_reach_the_defaults(tmp_path, monkeypatch):
    write(tmp_path / "config/config.yaml", "alpha: 0.9")
    monkeypatch.chdir(tmp_path)
    assert DEFAULT_CONFIG.is_relative_to(Path(tailloss.__file__).parent)
    assert default_config.__wrapped__().alpha == 0.999
