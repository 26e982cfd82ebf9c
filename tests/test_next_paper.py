"""Every step of the researcher's tutorial runs as it stands, and prints what the page shows."""

import re
import shlex
import shutil

import pytest
import yaml

from tailloss.config.loading import merge
from tests.files import write
from tests.runs import jobs, launch, snakemake
from tests.test_tutorial import ROOT, reads_as


def carry_out(line, clone):
    program, *words = shlex.split(line)
    if program == "snakemake":
        return snakemake(clone, *words)
    if program == "cat":
        return (clone / words[0]).read_text("utf-8")
    if not shutil.which(program):
        pytest.skip(f"the last step needs {program}")
    return launch([program, *words], clone)


def test_the_researchers_tutorial(full_run, tmp_path):
    clone = tmp_path / "clone"
    shutil.copytree(full_run / "results", clone / "results")
    for folder in ("config", "scripts", "examples/exports"):
        shutil.copytree(ROOT / folder, clone / folder)
    config = clone / "config/config.yaml"
    shutil.copyfile(ROOT / "src/tailloss/config/defaults.yaml", config)  # a clone's may be edited

    outputs = []
    page = (ROOT / "docs/next-paper.md").read_text("utf-8")
    for language, text in re.findall(r"(?s)```(\w+)\n(.*?)```", page):
        if language == "sh":
            outputs.append("".join(carry_out(line, clone) for line in text.splitlines()))
        elif language == "text":
            printed = outputs[-1].splitlines()
            for shown in text.splitlines():
                assert any(reads_as(line, shown) for line in printed), (shown, outputs[-1])
        elif language == "yaml":
            settings = merge(yaml.safe_load(config.read_text("utf-8")), yaml.safe_load(text))
            write(config, yaml.safe_dump(settings, sort_keys=False))
        elif language == "latex":
            write(clone / "paper.tex", text)
        else:
            assert text in (clone / "scripts/clayton.py").read_text("utf-8")

    _, changed, gone_back, _, _, own_model, typeset = outputs
    assert jobs(changed) == {"lgd": 1, "aggregate": 1, "asrf": 1}
    assert not jobs(gone_back)
    assert "These rows were not computed:\n  table_07 (" in own_model
    assert "Overfull" not in typeset
    assert (clone / "paper.pdf").exists()
