"""What a config, a count or a user's text may not do to the machine, a file or a terminal."""

import csv
import datetime
import itertools
import sys

import pandas as pd
import pytest
import yaml

import tailloss as tl
from tailloss.cli.main import main
from tailloss.config.base import whole_number
from tailloss.config.loading import load_config, read_layer
from tailloss.core import memory
from tailloss.core.notes import Note
from tailloss.errors import first_few
from tailloss.pipeline.sources import as_typed, project_config
from tailloss.present.writers.frames import frame_to_csv
from tailloss.text import escape_csv, unescape_csv
from tests.files import write

BOOK = tl.Portfolio(issuer=["A"], ead=[1], pd=[0.01], lgd=[0.6])
CIRCLE = "book: &a {stresses: *a}"


def bomb(form):
    levels = (f"a{n + 1}: &a{n + 1} " + form % ", ".join([f"*a{n}"] * 9) for n in range(8))
    return "\n".join(["a0: &a0 {x: y}", *levels])


def refusal(capsys, command):
    with pytest.raises(SystemExit, match="2"):
        main(command.split())
    return capsys.readouterr().err


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TAILLOSS_LAYERS", "[]")  # so that what `run` sets is undone


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CIRCLE, "inside its own anchor"),
        ("book: &a {<<: *a}", "inside its own anchor"),
        ("studies: " + "[" * 200_000, "more than 20 levels|nesting depth"),
        ("studies: " + "[" * 21 + "]" * 21, "more than 20 levels"),
        (bomb("[%s]"), "larger than 1 MB"),
        (bomb("{<<: [%s]}"), "larger than 1 MB"),
        ("#" * 1_000_001, "larger than 1 MB"),
        ("seed: !!bool maybe", "not valid YAML"),
        ("seed: !!map [1]", "not valid YAML"),
    ],
    ids=range(9),
)
def test_yaml_without_bounds_is_refused(tmp_path, text, message):
    with pytest.raises(tl.InputError, match=message):
        read_layer(write(tmp_path / "c.yaml", text))


def test_so_is_what_snakemake_has_read(tmp_path, capsys):
    for text in (CIRCLE, bomb("[%s]")):
        with pytest.raises(tl.InputError, match="The config is"):
            project_config(yaml.safe_load(text))
    write(tmp_path / "c.yaml", CIRCLE)
    assert "its own anchor" in refusal(capsys, "run -- --configfile c.yaml")


@pytest.mark.parametrize("name", ["2024_12", "1.10", "010", "1e3", "0x1F", "12:30", "2024-12-31"])
def test_text_stays_text(tmp_path, name):
    text = f"""
        reading: {{portfolio: {{columns: {{ead: {name}}}}}}}
        cases: {{dependence: {{{name}: &case {{pd_scale: {{{name}: 1.10}}}}, again: *case}}}}
        exposure: {{as_of: 2024-12-31}}
        market: {{base_rate: {{0.5: .01, 010: 2e-2}}}}
        simulation: {{scenarios: 1_000}}
    """
    path = write(tmp_path / "c.yaml", text)
    config = load_config(read_layer(path))
    assert config.reading.portfolio.columns == {"ead": name}
    assert config.cases.dependence[name].pd_scale == {name: 1.1}
    assert config.exposure.as_of == datetime.date(2024, 12, 31)
    assert (config.market.base_rate, config.simulation.scenarios) == ({0.5: 0.01, 10: 0.02}, 1000)
    assert project_config(as_typed([path], {})) == config


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_more_scenarios_than_the_address_space_holds(monkeypatch):
    monkeypatch.setattr("resource.getrlimit", lambda _: (10**9, -1))
    for ask in (
        lambda: whole_number("1e8", "--scenarios"),
        lambda: load_config({"simulation": {"scenarios": 10**8}}),
        lambda: tl.simulate(BOOK, scenarios=10**8),
    ):
        with pytest.raises(tl.InputError, match=r"scenarios.* 1\.0 GB of memory"):
            ask()


def test_the_limits_of_a_control_group_and_its_parents(tmp_path):
    limits = {"job/memory.max": "7", "job/step/memory.max": "max"}
    for name, text in (limits | {"memory/memory.limit_in_bytes": "9"}).items():
        write(tmp_path / name, f"{text}\n")
    member = write(tmp_path / "cgroup", "4:memory:/docker/a\n1:cpu:/\n0::/job/step\n")
    assert memory.cgroup_limits(member, tmp_path) == [9, 7]
    assert memory.cgroup_limits(tmp_path / "absent", tmp_path) == []


def test_a_tilde_that_names_no_user(capsys):
    assert "does not exist" in refusal(capsys, "risk ~$book.xlsx")


def test_running_out_of_memory_ends_in_a_message(monkeypatch, capsys):
    monkeypatch.setattr("tailloss.config.loading.load_config", lambda *_: bytearray(2**60))
    assert refusal(capsys, "risk book.csv").startswith("Error: out of memory. Ask for fewer")


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("c.csv", "risk b.csv --contributions c.csv --config-file"),
        ("c.csv", "risk b.csv --review c.csv --config-file"),
        ("c.csv", "build --pd-file p.csv --bond-file b.csv --excluded c.csv --config-file"),
        ("c.csv", "calibrate --output c.csv --config-file"),
        ("c.png", "backtest --figure c.png --config-file"),
        ("results/report.html", "run --config-file"),
    ],
)
def test_no_output_replaces_a_config(tmp_path, capsys, name, command):
    path = write(tmp_path / name, "seed: 1")
    said = refusal(capsys, f"{command} {name}")
    assert "is also an input" in said or "which a run rewrites" in said
    assert path.read_text() == "seed: 1"


@pytest.mark.parametrize(
    "cell", ["\x1b[2J\x9b1m\u202e\r", "x" * 60_000, "x " * 30_000], ids=range(3)
)
def test_messages_hold_short_and_plain_text(cell):
    note = Note("key", f"the rating {cell}", "Mend it.", names=(cell,))
    for message in (note, tl.InputError(f"{cell}. Mend it."), first_few([cell, "Mend it."])):
        assert str(message).isprintable()
        assert len(str(message)) < 1100
        assert str(message).endswith("Mend it.")


def test_no_separator_lets_a_formula_out():
    texts = list(map("".join, itertools.product("'\"=-;\t\r\n a", repeat=4)))
    assert [unescape_csv(escape_csv(text)) for text in texts] == texts
    lines = frame_to_csv(pd.DataFrame({"n": 1, "issuer": texts})).splitlines(keepends=True)
    for separator in ",;\t":
        cells = [cell for row in csv.reader(lines, delimiter=separator) for cell in row]
        assert not any(cell.lstrip(" ").startswith(("=", "-")) for cell in cells)
