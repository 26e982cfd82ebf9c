"""Every command of the tutorial runs as it stands, and prints what the page shows."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tailloss.config.loading import load_config
from tests.runs import typed

ROOT = Path(__file__).parents[1]
NUMBER = re.compile(r"(?<![\w-])[+-]?\d[\d,]*(?:\.\d+)?(?![\d-])")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def words_and_numbers(line):
    numbers = [float(text.replace(",", "")) for text in NUMBER.findall(line)]
    return NUMBER.sub("#", line).split(), numbers


def reads_as(printed, shown):
    """The last digits are below the engines' precision: 0.002% of the fund is 24,000."""
    words, numbers = words_and_numbers(printed)
    shown_words, shown_numbers = words_and_numbers(shown)
    return words == shown_words and all(
        number == pytest.approx(expected, rel=2e-3, abs=24_000 if abs(expected) > 1e4 else 0.002)
        for number, expected in zip(numbers, shown_numbers, strict=True)
    )


def test_the_tutorial(tmp_path, quarter):
    script = "".join(blocks("docs/tutorial.md", "sh")).replace("\\\n", "")
    copying, entering, *commands = script.splitlines()
    assert (copying, entering) == ("cp -r examples/quarter q3", "cd q3")
    folder = shutil.copytree(ROOT / "examples/quarter", tmp_path / "q3")
    shutil.copytree(quarter, folder / "results")  # what is not the tutorial's own is made again
    printed = "".join(typed(line, folder) for line in commands).splitlines()
    shown = "".join(blocks("docs/tutorial.md", "text")).splitlines()
    assert len(shown) > 20
    assert not [line for line in shown if not any(reads_as(other, line) for other in printed)]
    assert (tmp_path / "q3/results/book/book.xlsx").exists()


def test_the_settings_of_the_reference_are_valid():
    (settings,) = blocks("docs/committee.md", "yaml")
    config = load_config(yaml.safe_load(settings))
    assert list(config.book.stresses) == ["year_2008", "march_2020", "energy"]


def test_the_example_is_what_its_script_invents(tmp_path):
    example = ROOT / "examples/quarter"
    subprocess.run([sys.executable, example / "invent.py", tmp_path], check=True)
    invented = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert invented == {path.name: path.read_text("utf-8") for path in example.glob("*.csv")}
