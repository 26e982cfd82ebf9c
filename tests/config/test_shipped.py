"""The clone's config is the user's to edit. As shipped, it shows every default."""

import json
import subprocess
from pathlib import Path

import jsonschema
import pytest
import yaml

import tailloss
from tailloss.config.json_schema import schema_text
from tailloss.config.loading import default_config, load_config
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


def test_the_schema_for_editors_is_current_and_takes_what_the_reader_takes():
    assert (ROOT / "config/config.schema.json").read_text("utf-8") == schema_text()
    validator = jsonschema.Draft202012Validator(json.loads(schema_text()))
    for path in (DEFAULT_CONFIG, ROOT / "examples/quarter/config.yaml"):
        validator.validate(yaml.safe_load(path.read_text("utf-8")))
    validator.validate({"cases": {"dependence": {"t_3": None}}, "inputs": {"pd_file": "a.csv"}})
    for wrong in ({"alpah": 0.99}, {"alpha": 2}, {"cases": {"dependence": {"a": {"nu": 0}}}}):
        assert not validator.is_valid(wrong)


def test_a_whole_list_replaces_the_earlier_one_and_later_layers_change_it():
    own = {"whole": ["cases.robustness"], "cases": {"robustness": {"b": {"top": 2}}}}
    cases = load_config(own, {"cases": {"robustness": {"a": {"top": 1}}}}).cases
    assert list(cases.robustness) == ["b", "a"]
    assert cases.dependence == default_config().cases.dependence
