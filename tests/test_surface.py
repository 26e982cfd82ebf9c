"""What the manual shows, and so what users' programs rely on.

After a change on purpose, renew surface.txt with `python -m tests.test_surface`. A line that goes
or changes needs an upgrade step in CHANGELOG.md.
"""

import inspect
import json
import re
import tempfile
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel
from typer.testing import CliRunner

import tailloss as tl
from tailloss.cli.main import make_app
from tailloss.config.schema import Config
from tailloss.pipeline import layout
from tailloss.pipeline.catalogue import STUDIES
from tests.runs import snakemake

SNAPSHOT = Path(__file__).with_name("surface.txt")
ROOT = Path(__file__).parents[1]
MANUAL = "".join(page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
# A pinned member stays public when only the reference, which is made from docstrings, shows it.
PINNED = set(SNAPSHOT.read_text("utf-8").splitlines())
STAGES = "ingest match lgd aggregate asrf pca monte_carlo bootstrap tables figures all"
STAGES += " book figure_01 " + " ".join(f"table_{number:02d}" for number in range(1, 12))
HOLDINGS = str(ROOT / "examples/holdings.csv")
QUARTER = ROOT / "examples/quarter"
SIMULATED = ["--method", "simulation", "--alpha", "0.99"]  # which is the quickest on so few names
JSON_CALLS = {
    "risk": [HOLDINGS, "--loss", "migration", "--uncertainty", "--scenarios", "4096", *SIMULATED],
    "what-if": [HOLDINGS, "--notches", "1"],
    "compare": [HOLDINGS, HOLDINGS],
    "rebalance": [str(QUARTER / "holdings.csv"), "--config-file", str(QUARTER / "config.yaml")],
    "calibrate": [],
    "backtest": ["--rho", "basel"],
}
YEAR_KEYS = ("year", "defaults", "expected", "percentile")


def arguments(name, function):
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if argument.kind is argument.KEYWORD_ONLY else place
        where = "keywords" if argument.kind is argument.VAR_KEYWORD else where
        shown = "Model()" if argument.default == tl.Model() else repr(argument.default)
        default = "" if argument.default is argument.empty else f" = {shown}"
        yield f"{name} {where} {argument.name}{default}"


def library(module):
    for name in module.__all__:
        item, full = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(item):
            yield from library(item)
        elif inspect.isfunction(item) or (
            inspect.isclass(item) and not issubclass(item, Exception)
        ):
            yield from arguments(full, item)
            for member, value in vars(item).items():
                is_shown = re.search(rf"[`.]{member}[`(),\s]", MANUAL)
                if member.startswith("_") or not (is_shown or f"{full}.{member}" in PINNED):
                    continue
                if inspect.isroutine(value):
                    yield from arguments(f"{full}.{member}", getattr(item, member))
                elif isinstance(value, property):
                    yield f"{full}.{member}"
        else:
            yield full


def config_keys(kind, prefix):
    if inspect.isclass(kind) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield f"{prefix}.{name}"
            yield from config_keys(field.annotation, f"{prefix}.{name}")
    for member in get_args(kind):
        yield from config_keys(member, prefix)


def json_keys():
    for name, flags in JSON_CALLS.items():
        done = CliRunner().invoke(make_app(), [name, *flags, "--json"], catch_exceptions=False)
        answer = json.loads(done.stdout)
        prefix = "json" if name == "risk" else f"json {name}"
        yield from (f"{prefix} {key}" for key in answer)
        yield from (f"{prefix} es_attribution {key}" for key in answer.get("es_attribution", ()))
        first_year = answer.get("years", [{}])[0]
        yield from (f"{prefix} years {key}" for key in YEAR_KEYS if key in first_year)


def surface():
    yield from library(tl)
    yield from config_keys(Config, "config")
    for name, command in typer.main.get_command(make_app()).commands.items():
        yield from (f"command {name} {parameter.opts[0]}" for parameter in command.params)
    yield from json_keys()
    with tempfile.TemporaryDirectory() as folder:
        rules = re.findall(r"(?m)^\w+", snakemake(folder, "--list-target-rules"))
    yield from (f"target {name}" for name in [*STAGES.split(), *STUDIES] if name in rules)
    files = [
        layout.SCORECARD,
        layout.REPORT,
        layout.WORKBOOK,
        layout.PROVENANCE,
        layout.intermediate("portfolio"),
        layout.intermediate("positions"),
        "results/book/report.html",
        "results/book/book.xlsx",
    ]
    files += [
        path for name in STUDIES for path in layout.table_files(name) + layout.figure_files(name)
    ]
    yield from (f"file {path}" for path in files if "/intermediate/tables/" not in path)


def test_the_public_surface_is_as_pinned():
    assert set(surface()) == PINNED


def test_the_manual_has_every_flag_and_json_key():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    lines = [line.split() for line in SNAPSHOT.read_text("utf-8").splitlines()]
    flags = [words[-1] for words in lines if words[0] == "command" and words[-1].startswith("--")]
    keys = [words[-1] for words in lines if words[0] == "json"]
    assert not {name for name in flags + keys if not re.search(rf"`{name}[` ]", page)}


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(sorted(set(surface()))) + "\n", "utf-8")
