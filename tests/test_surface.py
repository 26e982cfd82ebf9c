"""What users' programs rely on. Lines may be added to surface.txt, and never changed or removed.

After adding to the surface on purpose, renew it with `python -m tests.test_surface`.
"""

import inspect
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel

import tailloss as tl
from tailloss.analysis.assessment import assess
from tailloss.cli.main import app
from tailloss.config.schema import Config
from tailloss.pipeline import layout
from tailloss.resources import SHIPPED
from tailloss.studies.catalogue import STUDIES
from tests.books import make_book

SNAPSHOT = Path(__file__).with_name("surface.txt")
STAGES = "ingest match lgd aggregate asrf pca monte_carlo bootstrap tables figures all"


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
                if not member.startswith("_") and inspect.isroutine(value):
                    yield from arguments(f"{full}.{member}", getattr(item, member))
        else:
            yield full


def config_keys(kind, prefix):
    if inspect.isclass(kind) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield f"{prefix}.{name}"
            yield from config_keys(field.annotation, f"{prefix}.{name}")
    for member in get_args(kind):
        yield from config_keys(member, prefix)


def surface():
    yield from library(tl)
    yield from config_keys(Config, "config")
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {parameter.opts[0]}" for parameter in command.params)
    yield from (
        f"json {key}" for key in assess(make_book([1], 0.1), tl.Model(), "asrf", 0.9).to_json()
    )
    with tempfile.TemporaryDirectory() as folder:
        listing = [
            sys.executable,
            "-m",
            "snakemake",
            "-s",
            SHIPPED / "Snakefile",
            "--list-target-rules",
        ]
        rules = re.findall(r"(?m)^\w+", subprocess.check_output(listing, cwd=folder, text=True))
    yield from (f"target {name}" for name in [*STAGES.split(), *STUDIES] if name in rules)
    files = [
        layout.SCORECARD,
        layout.REPORT,
        layout.WORKBOOK,
        layout.PROVENANCE,
        layout.intermediate("portfolio"),
    ]
    files += [
        path for name in STUDIES for path in layout.table_files(name) + layout.figure_files(name)
    ]
    yield from (f"file {path}" for path in files if "/intermediate/tables/" not in path)


def test_the_public_surface_is_as_pinned():
    assert set(surface()) == set(SNAPSHOT.read_text("utf-8").splitlines())


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(sorted(set(surface()))) + "\n", "utf-8")
